"""A drop and its needle as the edge model's sectors: their stacks, and their places in the light."""

import math
from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import block, two_at, whole
from dropshape.compiled.lane_math import angle_of, exp, log
from dropshape.compiled.lanes import (
    LANES,
    Lanes,
    any_of,
    as_double,
    as_integer,
    as_single,
    lane_numbers,
    least,
    least_of,
    most,
    sqrt,
    sum_of,
    where,
)
from dropshape.vision.edges.lamp import LOG_FADE_OF_RIM, rim_shift, rim_toward
from dropshape.vision.edges.light import NEEDLE, sector_of
from dropshape.vision.edges.outlines import Outline
from dropshape.vision.edges.profile import terms as term
from dropshape.vision.edges.profile.compression import compression_error
from dropshape.vision.edges.profile.sectors import CAMERA_GAINS, Sectors, distrust, new_sectors
from dropshape.vision.edges.profile.stacks import (
    NORMAL_X,
    NORMAL_Y,
    POINT_X,
    POINT_Y,
    SECTOR,
    WEIGHT,
    stack_profiles,
)
from dropshape.vision.edges.profile.witnesses import RIG_RIM, SHAPES, SIGHT_RADIUS
from dropshape.vision.edges.subpixel import BLUR, X, Y
from dropshape.vision.picture import Picture

SECTORS = NEEDLE + 1  # as many as there are lanes
FEWEST_IN_SECTOR = 8
STEEL = math.log(1.5)  # ln k
# The further rows of the gains. The lamp's shapes count whole for the shoulder's width, and half for its fade.
BY_SQUARE, BY_TALL, HALF, HALF_SQUARE, HALF_TALL, ON_BODY, ON_NEEDLE, BY_NEEDLE_BLUR, WHERE_CLEAR, _GAINS = range(
    CAMERA_GAINS, CAMERA_GAINS + 10
)
_SQUARE, _TALL, _BLUR = range(SHAPES + 1, SHAPES + 4)  # after a witness's rows; its first shape is 1 everywhere
_BINS = 37
_CORE_RISE, _CORE_UNEVENNESS = 0.04, 0.08  # of the contrast, behind a dark rim; and of that rise, along a sector


class Rim(NamedTuple):
    sectors: Sectors
    shares: np.ndarray  # each sector's points, by their weights
    places: np.ndarray  # and their means, in the rows of a witness's
    darkest: float
    astigmatism: float  # the share by which the blur differs between directions
    compression: float
    thin_rim: float  # px of doubt from a dark rim that the blur fills in
    has_cores: bool
    # For the witnesses, which take a lane's worth of neighbours as one place: the places, and the sums of the
    # influences by place and by sector.
    along: np.ndarray
    by_place: np.ndarray
    by_sector: np.ndarray


@kernel
def lay_rim(
    picture: Picture,
    outlines: tuple[Outline, Outline],
    influences: np.ndarray,
    rig_rim: np.ndarray,
    blur: float,
    radius: float,
    mask_px: float,
) -> Rim:
    """For the body and its needle. `influences` are the `Patterns`', and `blur` and `radius` the body's means."""
    count = len(outlines[0].weight)
    points, sums = np.empty((SECTOR + 1, count + len(outlines[1].weight))), np.empty((_BLUR + 1, SECTORS))
    along, by_place = (
        np.empty((_BLUR, (count + LANES - 1) // LANES)),
        np.empty((len(influences), (count + LANES - 1) // LANES)),
    )
    by_sector, shares, each = np.empty((len(influences), SECTORS)), np.empty(SECTORS), whole(0)
    for row in range(len(sums)):
        sums[row, each] = 0
    for row in range(len(by_sector)):
        by_sector[row, each] = 0
    for part in range(2):
        _place(outlines[part], part * count, influences, rig_rim, radius, points, sums, along, by_place, by_sector)
    shares[each] = share = sums[SHAPES, each] + 1e-12
    for row in range(len(sums)):
        sums[row, each] = sums[row, each] / share
    reach, on_needle = 4 * blur + 2.5, lane_numbers() == NEEDLE
    sharpest = min(blur, least_of(where(share > FEWEST_IN_SECTOR, sums[_BLUR, each], blur)))
    stacks = stack_profiles(picture, points, SECTORS, -reach, reach, _BINS)
    sectors, darkest = new_sectors(stacks, _GAINS, sharpest, sums[_TALL], mask_px)
    _, base, gains, _, _ = sectors
    base[term.LOG_WIDTH, each], base[term.GLOSS, each] = sums[RIG_RIM, each] + sums[SIGHT_RADIUS, each], ~on_needle
    base[term.LOG_FADE, each] = LOG_FADE_OF_RIM + sums[RIG_RIM, each] / 2 + STEEL * on_needle
    for shape in range(2):
        gains[BY_SQUARE + shape, each] = sums[_SQUARE + shape, each]
        gains[HALF_SQUARE + shape, each] = sums[_SQUARE + shape, each] / 2
    gains[HALF, each], gains[ON_BODY, each], gains[ON_NEEDLE, each] = 0.5, ~on_needle, on_needle
    gains[BY_NEEDLE_BLUR, each] = sharpest * sharpest * on_needle
    tall = sums[_TALL, each] - sum_of(share * sums[_TALL, each]) / sum_of(share)
    astigmatism = abs(sum_of(tall * share * sums[_BLUR, each])) / (sum_of(share * tall * tall) + 1) / blur
    compression = compression_error(picture, points)
    thin_rim, has_cores = _find_cores(sectors, share, compression)
    return Rim(
        sectors, shares, sums, darkest, astigmatism, compression, thin_rim, has_cores, along, by_place, by_sector
    )


@subkernel
def _place(
    outline: Outline,
    first: int,
    influences: np.ndarray,
    rig_rim: np.ndarray,
    radius: float,
    points: np.ndarray,
    sums: np.ndarray,
    along: np.ndarray,
    by_place: np.ndarray,
    by_sector: np.ndarray,
) -> None:
    """Enter its points from the `first` on, which for the needle is not 0, and add them up."""
    (trace, normals, sight_radius, weights), each = outline, whole(0)
    count, own = len(weights), np.empty((_BLUR + 1, LANES), np.float32)
    for i in range(0, count, LANES):
        at, entered = block(i, count), block(first + i, first + count)
        nx, ny, sight = as_single(normals[0, at]), as_single(normals[1, at]), as_single(sight_radius[at])
        direction, tall = angle_of(nx, ny), (ny * ny - nx * nx) / (ny * ny + nx * nx + 1e-30)
        sector = as_integer(NEEDLE) if first else sector_of(direction, sight / radius)
        points[POINT_X, entered], points[POINT_Y, entered] = trace[X, at], trace[Y, at]
        points[NORMAL_X, entered], points[NORMAL_Y, entered] = nx, ny
        points[SECTOR, entered] = where(weights[at] > 0.5, sector, -1)
        own[RIG_RIM, each], own[SIGHT_RADIUS, each], own[SHAPES, each] = (
            rim_toward(rig_rim, direction),
            log(sight + 1e-9),
            1,
        )
        own[_SQUARE, each], own[_TALL, each], own[_BLUR, each] = -log((1 + abs(tall)) / 2), tall, trace[BLUR, at]
        left = weight = where(lane_numbers() < count - i, as_single(weights[at]) + 1e-9, 0.0)
        while any_of(left > 0):
            which = least_of(where(left > 0, sector, NEEDLE))
            for row in range(len(own)):
                sums[row, which] += sum_of(where(sector == which, weight * own[row, each], 0.0))
            for row in range(0 if first else len(influences)):
                by_sector[row, which] += sum_of(where(sector == which, influences[row, at], 0.0))
            left = where(sector == which, 0.0, left)
        if not first:
            weight = weight * (1 / sum_of(weight))
            for row in range(len(along)):
                along[row, i // LANES] = sum_of(weight * (sight if row == SIGHT_RADIUS else own[row, each]))
            for row in range(len(influences)):
                by_place[row, i // LANES] = sum_of(influences[row, at])


@subkernel
def _find_cores(sectors: Sectors, shares: Lanes, compression: float) -> tuple[float, bool]:
    """The light behind the dark rim, in the sectors where that is thin. Gives `thin_rim` and `has_cores`."""
    ((bins, first, step), base, gains, blur, _), each, s = sectors, whole(0), lane_numbers()
    darkest, innermost, trough, noise = as_double(math.inf), as_double(math.inf), as_integer(0), as_double(1e-9)
    for i in range(_BINS // 2 + 1):
        weight, value = two_at(bins, (s, i, WEIGHT))
        value = where(weight > 0, value, math.inf)
        trough, darkest = where(value < darkest, i, trough), least(darkest, value)
        innermost = where(innermost < math.inf, innermost, value)
        noise = most(noise, weight / (1 + weight * compression * compression)) if i < 4 else noise
    darkest, is_seen = least(darkest, 1.0), innermost < math.inf
    black = least_of(darkest)
    is_clear = is_seen & (innermost > darkest + _CORE_RISE * (1 - black) + 3 / sqrt(noise))
    # A thin rim is never seen at its darkest.
    base[term.DARK, each], gains[WHERE_CLEAR, each] = where(is_seen & ~is_clear, darkest - black, 0.0), is_clear
    depth, errors = as_double(blur - first), np.empty(SECTORS)
    for i in range(_BINS):
        weight, value = two_at(bins, (s, i, WEIGHT))
        depth = where((trough > i) & (weight > 0) & (value > (darkest + 1) / 2), -first - step * i, depth)
        uneven = where(trough > i, _CORE_UNEVENNESS * (value - darkest), 0.0)
        errors[each] = sqrt(uneven * uneven + compression * compression)
        for sector in range(SECTORS):
            distrust(bins, sector, i, errors[sector])
    base[term.CORE_DEPTH, each] = where(is_clear, depth, 0.0)
    steel = sum_of(where((s == NEEDLE) & (shares > FEWEST_IN_SECTOR), darkest, 0.0))
    unresolved = where(is_clear, most(darkest - steel, 0.0) / max(1 - steel, 0.1), 0.0)
    return blur * sum_of(shares * unresolved * unresolved) / sum_of(shares * (s < NEEDLE)), any_of(is_clear)


@kernel
def find_shifts(
    shares: np.ndarray, places: np.ndarray, values: np.ndarray, at: tuple[int, int, int]
) -> tuple[np.ndarray, float, float]:
    """The body's mean shift, the needle's, and how much further top and bottom move than the sides.

    Each has a row, with its value and then its gradient. The rim's part of the first follows, and the shift of a
    polished needle. `at` are the places of the gloss, the roughness and the offsets among the unknowns.
    """
    each, on_needle, (gloss_at, roughness_at, offsets_at) = whole(0), lane_numbers() == NEEDLE, at
    square, tall, rough = places[_SQUARE, each], places[_TALL, each], as_single(values[roughness_at]) * on_needle
    log_rim = as_single(places[RIG_RIM, each] + values[1] + values[2] * square + values[3] * tall)
    radius, k = exp(as_single(places[SIGHT_RADIUS, each]) + rough), exp(where(on_needle, STEEL, values[4]) + rough)
    (_, polished, by_rim, by_k), gloss = rim_shift(log_rim, radius, k), where(on_needle, values[gloss_at], 1.0)
    share = shares[each] * ~on_needle
    share, views = share * (1 / sum_of(share)), np.empty((3, len(values)))
    taller = tall - sum_of(share * tall)
    for row in range(3):
        view = (
            share
            if row == 0
            else as_double(on_needle)
            if row == 1
            else 2 * share * taller / (sum_of(share * taller * taller) + 0.01)
        )
        for a in range(len(values)):
            views[row, a] = 0.0
        views[row, 0], views[row, whole(offsets_at)] = (
            sum_of(view * (gloss * polished + values[whole(offsets_at)])),
            view,
        )
        for shape in range(3):
            views[row, 1 + shape] = sum_of(view * gloss * by_rim * places[SHAPES + shape, each])
        views[row, 4], views[row, gloss_at] = sum_of(view * by_k * ~on_needle), sum_of(view * polished * on_needle)
        views[row, roughness_at] = sum_of(view * gloss * (polished + by_k) * on_needle)
    return views, sum_of(share * polished), sum_of(polished * on_needle)
