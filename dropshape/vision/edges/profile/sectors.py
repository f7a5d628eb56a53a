"""The sectors' stacks as a fit takes them, with what the lens and the camera do to all of them."""

from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import Block, four_at, whole, wide
from dropshape.compiled.lane_math import exp
from dropshape.compiled.lanes import LANES, Lanes, as_single, lane_numbers, least, sqrt, sum_of, where
from dropshape.vision.edges.profile import terms as term
from dropshape.vision.edges.profile.stacks import OFF_CENTRE, SPREAD, VALUE, WEIGHT, Stacks
from dropshape.vision.edges.profile.terms import BRIGHTNESS, TERMS

# The first rows of the gains: 1, the blur's variance, that times how tall a sector is, and how square to the pixels.
EVERY, BY_BLUR, BY_TALL_BLUR, BY_GRID, CAMERA_GAINS = range(5)
_DEEP_UNEVENNESS = 0.0015  # of the light level, for each blur of depth: the inside of a body is no part of the model
_MASK_REACH = 3.5  # standard deviations
_DETAIL, _GROWTH, _WHOLE = range(3)  # the unsharp mask's filters: what it adds, how that grows with it, and in all


class Sectors(NamedTuple):
    """A sector's terms are its `base`, plus each unknown times that sector's share of one row of the `gains`."""

    stacks: Stacks
    base: np.ndarray  # (TERMS, sectors)
    gains: np.ndarray  # (rows, sectors)
    blur: float  # px, at which the unknown variance is 1
    mask_px: float  # the standard deviation of the unsharp mask's Gaussian


@kernel
def new_sectors(stacks: Stacks, gains: int, blur: float, tall: np.ndarray, mask_px: float) -> tuple[Sectors, float]:
    """With no base yet, and only the camera's rows of so many gains; and the darkest bin's brightness.

    `tall` is -1 for upright edges and 1 for level ones. The bins deep inside lose some weight.
    """
    bins, first, step = stacks
    base, by_sector, darkest = np.empty((TERMS, len(bins))), np.empty((gains, len(bins))), 0.98
    for s in range(len(bins)):
        for which in range(TERMS):
            base[which, s] = 0.0
        by_sector[EVERY, s], by_sector[BY_BLUR, s] = 1.0, blur * blur
        by_sector[BY_TALL_BLUR, s], by_sector[BY_GRID, s] = blur * blur * tall[s], 2 * tall[s] * tall[s] - 1
        for i in range(bins.shape[1]):
            darkest = min(darkest, bins[s, i, VALUE]) if bins[s, i, WEIGHT] > 0 else darkest
            distrust(bins, s, i, _DEEP_UNEVENNESS * max(-(first + step * i) / blur - 1.5, 0.0))
    return Sectors(stacks, base, by_sector, blur, mask_px), darkest


@subkernel
def distrust(bins: np.ndarray, sector: int, i: int, error: float) -> None:
    """Add to a bin's standard deviation."""
    bins[sector, i, WEIGHT] /= 1 + bins[sector, i, WEIGHT] * error * error


@subkernel
def in_lanes(bins: np.ndarray) -> np.ndarray:
    """(groups of sectors, bins, 4, lanes), with the roots of the weights. Lanes that stand for no sector have none."""
    turned = np.empty(((len(bins) + LANES - 1) // LANES, bins.shape[1], 4, LANES), np.float32)
    for group in range(len(turned)):
        sectors = lane_numbers() + group * LANES
        for i in range(bins.shape[1]):
            weight, value, off, spread = four_at(bins, (least(sectors, len(bins) - 1), i, 0))
            turned[group, i, WEIGHT, whole(0)] = sqrt(as_single(weight)) * (sectors < len(bins))
            turned[group, i, VALUE, whole(0)], turned[group, i, OFF_CENTRE, whole(0)] = value, off
            turned[group, i, SPREAD, whole(0)] = spread
    return turned


@subkernel
def mask_filters(count: int, width: float) -> tuple[np.ndarray, int]:
    """For so many bins, and a Gaussian of that `width` in bins; and how far to either side they reach."""
    filters, reach = np.empty((3, count, count + LANES), np.float32), min(int(_MASK_REACH * width + 0.5), count)
    for i in range(count):
        weights = squares = as_single(0)
        for j in range(0, count, LANES):
            apart = as_single(lane_numbers() + (j - i))
            square = apart * apart * (1 / (width * width))
            weight = where((abs(apart) <= reach) & (lane_numbers() < count - j), exp(-0.5 * square), 0.0)
            filters[_DETAIL, i, whole(j)], filters[_GROWTH, i, whole(j)] = weight, square
            weights, squares = weights + weight, squares + weight * square
        share, mean_square = 1 / sum_of(weights), sum_of(squares) / sum_of(weights)
        for j in range(0, count, LANES):
            mask = filters[_DETAIL, i, whole(j)] * share
            filters[_DETAIL, i, whole(j)] = (lane_numbers() == i - j) - mask
            filters[_GROWTH, i, whole(j)] = mask * (mean_square - filters[_GROWTH, i, whole(j)])
    return filters, reach


@subkernel
def compare(
    plain: np.ndarray,
    terms: np.ndarray,
    filters: np.ndarray,
    reach: int,
    flattening: float,
    bins: np.ndarray,
    rows: np.ndarray,
) -> None:
    """Fill `rows` with the `plain` profiles as the camera stores them, less the `bins`, in standard deviations.

    A kurtosis of 1 adds `flattening` times the fourth difference. `rows` may have fewer terms than `plain`.
    """
    each, count, amount, growth = whole(0), len(plain), terms[term.SHARPENING, 0], terms[term.MASK_GROWTH, 0]
    for i in range(count):
        for j in range(0, count, LANES):
            added = amount * filters[_DETAIL, i, whole(j)] + growth * filters[_GROWTH, i, whole(j)]
            filters[_WHOLE, i, whole(j)] = added + (lane_numbers() == i - j)
    for i in range(count):
        first, stop, weight = max(i - reach, 0), min(i + reach + 1, count), bins[i, WEIGHT, each]
        middle, flat = max(2, min(i, count - 3)), flattening * (2 <= i < count - 2)
        kurtosis, fourth = terms[term.KURTOSIS, each], flat * _fourth_difference(plain, middle, BRIGHTNESS, each)
        detail = grown = as_single(0)
        # Four terms go together, and the sums of all are made side by side so that none waits for its last addition.
        by_edge = by_lens = by_levels = by_core = 0 * plain[i, term.OFFSET, wide(0)]
        for j in range(first, stop):
            brightness, share = plain[j, BRIGHTNESS, each], filters[_WHOLE, i, j]
            detail, grown = detail + filters[_DETAIL, i, j] * brightness, grown + filters[_GROWTH, i, j] * brightness
            by_edge, by_lens = (
                by_edge + share * plain[j, term.OFFSET, wide(0)],
                by_lens + share * plain[j, term.GLOSS, wide(0)],
            )
            by_levels += share * plain[j, term.DARK, wide(0)]
            if rows.shape[1] > term.STEADY:
                by_core += share * plain[j, term.STEADY, wide(0)]
        rows[i, BRIGHTNESS, each] = plain[i, BRIGHTNESS, each] + amount * detail + growth * grown + kurtosis * fourth
        rows[i, term.SHARPENING, each], rows[i, term.MASK_GROWTH, each] = weight * detail, weight * grown
        rows[i, term.KURTOSIS, each] = weight * fourth
        for four in range(term.OFFSET, rows.shape[1], 4):
            stored = (
                by_edge
                if four == term.OFFSET
                else by_lens
                if four == term.GLOSS
                else by_levels
                if four == term.DARK
                else by_core
            )
            rows[i, four, wide(0)] = weight * (
                stored + flat * kurtosis * _fourth_difference(plain, middle, four, wide(0))
            )
    before = rows[0, BRIGHTNESS, each]
    for i in range(count):
        here = seen = rows[i, BRIGHTNESS, each]
        if 0 < i < count - 1:  # a bin's pixels do not all lie at its middle, so its neighbours have a share
            off, spread, after = bins[i, OFF_CENTRE, each], bins[i, SPREAD, each], rows[i + 1, BRIGHTNESS, each]
            seen += ((spread + off) * (after - here) - (spread - off) * (here - before)) / 2
        rows[i, BRIGHTNESS, each], before = bins[i, WEIGHT, each] * (seen - bins[i, VALUE, each]), here


@subkernel
def _fourth_difference(plain: np.ndarray, i: int, which: int, at: Block) -> Lanes:
    outer, inner = plain[i - 2, which, at] + plain[i + 2, which, at], plain[i - 1, which, at] + plain[i + 1, which, at]
    return outer - 4 * inner + 6 * plain[i, which, at]


@subkernel
def multiply(rows: np.ndarray, products: np.ndarray) -> None:
    """Each sector's sums of the products of two terms' `rows`, in the lower triangle."""
    for a in range(rows.shape[1]):
        for four in range(0, a + 1, 4):
            total = rows[0, a, whole(0)] * rows[0, four, wide(0)]
            for i in range(1, len(rows)):
                total += rows[i, a, whole(0)] * rows[i, four, wide(0)]
            products[a, four, wide(0)] = total
