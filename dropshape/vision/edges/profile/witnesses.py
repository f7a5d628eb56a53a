"""What the outline's shape says of the lamp: sums, over places on it, of how far the rim has moved the edge there."""

import math
from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import block
from dropshape.compiled.lanes import LANES, as_single
from dropshape.vision.edges.lamp import rim_shift
from dropshape.vision.edges.profile.equations import add_square

# The rows of the places: ln of the rim's width as a rig has it, the sight radius, then each shape of the lamp.
RIG_RIM, SIGHT_RADIUS, SHAPES = range(3)
_REACH = 4.0  # standard deviations; a witness that is further off counts for less


class Witnesses(NamedTuple):
    """Each one's misfit is its `influences` times the shifts, plus `linear` times the values.

    The unknowns begin with the lamp's shapes and ln k; on a `metal`, the gloss and its steady share follow.
    """

    places: np.ndarray
    influences: np.ndarray  # (witnesses, places)
    linear: np.ndarray  # (witnesses, unknowns)
    spreads: np.ndarray  # standard deviations
    metal: bool


@kernel
def shifts_at(places: np.ndarray, metal: bool, values: np.ndarray) -> np.ndarray:
    """How far inward the rim has moved the edge at each place, px; then the derivatives by the first unknowns."""
    count, k = places.shape[1], 1 + len(places) - SHAPES
    shifts, fading = np.empty((k + 1 + 2 * metal, count)), as_single(math.exp(values[k]))
    gloss, steady = (values[k + 1], values[k + 2]) if metal else (1.0, 0.0)
    for i in range(0, count, LANES):
        at = block(i, count)
        log_rim = places[RIG_RIM, at]
        for shape in range(1, k):
            log_rim += values[shape] * places[SHAPES + shape - 1, at]
        width, faded, by_rim, by_k = rim_shift(as_single(log_rim), as_single(places[SIGHT_RADIUS, at]), fading)
        lost, by_rim = faded + steady * (width - faded), gloss * (by_rim + steady * (width - by_rim))
        shifts[0, at], shifts[k, at] = gloss * lost, gloss * (1 - steady) * by_k
        for shape in range(1, k):
            shifts[shape, at] = by_rim * places[SHAPES + shape - 1, at]
        if metal:
            shifts[k + 1, at], shifts[k + 2, at] = lost, gloss * (width - faded)
    return shifts


@subkernel
def hear(witnesses: Witnesses, values: np.ndarray, normal: np.ndarray) -> float:
    """Add them to the normal equations. Returns their cost."""
    places, influences, linear, spreads, metal = witnesses
    shifts, row, cost = shifts_at(places, metal, values), np.empty((1, normal.shape[1])), 0.0
    for w in range(len(linear)):
        off = 0.0
        for a in range(len(values)):
            row[0, a], off = linear[w, a], off + linear[w, a] * values[a]
        row[0, 0] = off
        for a in range(len(shifts)):
            total = 0.0
            for i in range(shifts.shape[1]):
                total += influences[w, i] * shifts[a, i]
            row[0, a] += total
        doubt = 1 + (row[0, 0] / spreads[w] / _REACH) ** 2
        add_square(normal, row, 0, len(values), 1 / (doubt * spreads[w] * spreads[w]))
        cost += _REACH**2 * math.log(doubt)
    return cost
