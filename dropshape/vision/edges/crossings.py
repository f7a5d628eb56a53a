"""Where each scanned line rises through half its height, between its own dark and light levels.

Every step runs over all the lines before the next starts. One line's steps wait on each other, but the
processor overlaps those of different lines.
"""

import math

import numpy as np

from dropshape.compiled import subkernel
from dropshape.compiled.blocks import four_at, two_at, whole
from dropshape.compiled.lanes import (
    LANES,
    Lanes,
    as_integer,
    as_single,
    lane_numbers,
    least,
    least_of,
    most,
    most_of,
    sqrt,
    where,
)
from dropshape.vision.edges.scanlines import HALF, OUTER, SLANT, SPARE_ROWS

# The rows that this fills in the lines' table. AT is in steps from a line's start.
AT, LOW, HIGH, _STEEPEST, _LOWEST, _HIGHEST, _RIM = range(OUTER + 1, OUTER + 1 + SPARE_ROWS)
_SPLINE_VARIANCE = 1 / 3  # px², the blur that `_smooth` adds
_TURNING_BACK = 0.15  # of the edge's height: a plateau this far short of its extreme begins to count as a rim or halo
_MOST_STRAY, _STRAYED = 1.4, 1.39  # steps from the steepest rise, beyond the blur; a crossing held there is no edge
_TIE_BREAK = 0.1


@subkernel
def find_crossings(lines: np.ndarray, values: np.ndarray, reach: float, blur: float) -> None:
    """The steepest rise within `reach` px of each line's middle, for an edge of about that `blur`."""
    _find_steepest(lines, values, reach, blur)
    for steps in range(1, 3):
        _take_levels(lines, values, blur)
        for _ in range(steps):
            _approach(lines, values, blur)


@subkernel
def _find_steepest(lines: np.ndarray, values: np.ndarray, reach: float, blur: float) -> None:
    for i in range(lines.shape[1]):
        seek, span = int(reach * lines[SLANT, i] + 0.5), int(max(blur * lines[SLANT, i] + 0.5, 1.0))
        first, last = int(lines[HALF, i]) - seek, int(lines[HALF, i]) + seek
        steepest, best = as_single(-math.inf), as_integer(first)
        for k in range(first, last + 1, LANES):
            # An edge far sharper than expected rises alike for several k. The second term picks the middle one.
            rise = values[i, whole(k + span)] - values[i, whole(k - span)]
            rise += _TIE_BREAK * (values[i, whole(k + 1)] - values[i, whole(k - 1)])
            steeper = (rise > steepest) & (lane_numbers() + k <= last)
            steepest, best = where(steeper, rise, steepest), where(steeper, lane_numbers() + k, best)
        lines[AT, i] = lines[_STEEPEST, i] = least_of(where(steepest == most_of(steepest), best, last))
    for i in range(lines.shape[1]):
        middle, count = int(lines[_STEEPEST, i]), int(2.5 * blur * lines[SLANT, i] + 3)
        lowest = highest = as_single(values[i, middle])
        for k in range(0, count, LANES):
            within = lane_numbers() < count - k
            lowest = where(within, least(lowest, values[i, whole(middle - count + 1 + k)]), lowest)
            highest = where(within, most(highest, values[i, whole(middle + k)]), highest)
        lines[_LOWEST, i], lines[_HIGHEST, i] = least_of(lowest), most_of(highest)


@subkernel
def _take_levels(lines: np.ndarray, values: np.ndarray, blur: float) -> None:
    """The plateaus, equally far to either side, so that the blur's tails cancel."""
    for i in range(0, lines.shape[1], LANES):
        at = whole(i)
        spread = blur * lines[SLANT, at]
        far, low, high = 2.5 * spread + 1, as_single(0), as_single(0)
        for _ in range(3):
            low, high = low + _between(values, i, lines[AT, at] - far), high + _between(values, i, lines[AT, at] + far)
            far += most(2.0, spread) / 2
        # A thin rim or a sharpening halo turns back before the plateau; then its extreme is the level.
        low, high, lowest, highest = low * (1 / 3), high * (1 / 3), lines[_LOWEST, at], lines[_HIGHEST, at]
        turn = 1 / (_TURNING_BACK * (highest - lowest) + 1e-30)
        trough = most(0.0, least(1.0, (low - lowest) * turn - 1))
        crest = most(0.0, least(1.0, (highest - high) * turn - 1))
        lines[LOW, at], lines[HIGH, at] = low + (lowest - low) * trough, high + (highest - high) * crest
        lines[_RIM, at] = trough - crest


@subkernel
def _approach(lines: np.ndarray, values: np.ndarray, blur: float) -> None:
    """A Newton step toward the half height, kept near the steepest rise and within the line."""
    for i in range(0, lines.shape[1], LANES):
        at = whole(i)
        spread, low, high = blur * lines[SLANT, at], lines[LOW, at], lines[HIGH, at]
        value, slope = _smooth(values, i, lines[AT, at])
        slope = most(0.28 * abs(high - low) / (spread + 0.2) + 1e-30, slope)
        place, stray = lines[AT, at] + ((low + high) / 2 - value) / slope, _MOST_STRAY + spread
        place = most(lines[_STEEPEST, at] - stray, least(lines[_STEEPEST, at] + stray, place))
        room = 2.5 * spread + 1 + most(2.0, spread)
        lines[AT, at] = most(room + 0.01, least(2 * lines[HALF, at] - 1 - room, place))


@subkernel
def describe(lines: np.ndarray, values: np.ndarray, blur: float, i: int) -> tuple[Lanes, Lanes, Lanes]:
    """For the lanes of lines from `i` on: whether there is an edge, its width, and how lopsided its shoulders are.

    Those come from its values a width to either side, and are in steps along the line.
    """
    at = whole(i)
    spread, place, low, high = blur * lines[SLANT, at], lines[AT, at], lines[LOW, at], lines[HIGH, at]
    probe = sqrt(spread * spread + _SPLINE_VARIANCE)
    before, after = _smooth(values, i, place - probe)[0], _smooth(values, i, place + probe)[0]
    # The share of the rise within ±probe gives the width, through an approximate inverse error function.
    share = most(0.1, least(1.0, (after - before) / (high - low)))
    smoothed = probe * probe * (1 - 0.58 * share * share) / (math.pi / 2 * share * share)
    width = sqrt(most(0.09, smoothed - _SPLINE_VARIANCE))
    lopsided = (low + high - before - after) / (high - low) * 2.1 * (width + 0.15)
    is_edge = (high > low) & (after > before) & (abs(place - lines[_STEEPEST, at]) < _STRAYED + spread)
    # A rim thinner than the blur never gets fully dark, which puts its half height too far out.
    return is_edge, width, lopsided - 0.6 * lines[_RIM, at] * width


@subkernel
def _smooth(values: np.ndarray, i: int, place: Lanes) -> tuple[Lanes, Lanes]:
    """Value and slope under a cubic B-spline, which leaves no bias toward whole pixels."""
    k = as_integer(place)
    (a, b, c, d), t = four_at(values, (lane_numbers() + i, k - 1)), place - k
    linear, square, cube = (c - a) / 2, (a + c) / 2 - b, (d - a) / 6 + (b - c) / 2
    return (a + 4 * b + c) / 6 + t * (linear + t * (square + t * cube)), linear + t * (2 * square + 3 * t * cube)


@subkernel
def _between(values: np.ndarray, i: int, place: Lanes) -> Lanes:
    k = as_integer(place)
    here, following = two_at(values, (lane_numbers() + i, k))
    return here + (place - k) * (following - here)
