"""The edge's profile, fitted to all the sectors' stacks at once. Every sector's terms are linear in the unknowns."""

import math
from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import block, whole
from dropshape.compiled.lane_math import log
from dropshape.compiled.lanes import LANES, Lanes, as_double, as_single, least, most, sum_of
from dropshape.vision.edges.profile.equations import (
    LEAST,
    MOST,
    SPREAD,
    STRIDE,
    USUAL,
    bounded_step,
    copy_matrix,
    new_matrix,
)
from dropshape.vision.edges.profile.sectors import Sectors, compare, in_lanes, mask_filters, multiply
from dropshape.vision.edges.profile.stacks import WEIGHT
from dropshape.vision.edges.profile.terms import BRIGHTNESS, STEADY, TERMS, draw_profiles
from dropshape.vision.edges.profile.unknowns import GAIN, HELD, OWN, TERM, UNKNOWN, Unknowns
from dropshape.vision.edges.profile.witnesses import Witnesses, hear

_FIRST_MISFIT = 20.0  # at most, in the first step from afar
_MOST_STEPS, _MOST_UPHILL = 20, 5  # with fewer, a fit with a gamma may stop on its way along the valley
_SETTLED = 0.7  # a step that promises less of χ² is not taken
_HOPE = 1.5  # times what a step promises: if even that leaves a fit above its bar, it is given up
_USUAL_MISFIT = 1.5  # χ² a bin that noise and the model's small errors give
_ALIKE_BINS = 8  # misfit beyond that is smooth, so that this many bins count as one
# By sector: its bins with pixels; χ² a bin, as the last step foretold it and as it is.
_FILLED, _PROMISED, _MISFIT = range(3)


class ProfileFit(NamedTuple):
    values: np.ndarray
    normal: np.ndarray  # the inverse of their covariance, for `half_widths`
    cost: float  # χ² of the stacks, the priors and the witnesses, with large misfits discounted
    misfits: np.ndarray  # each sector's plain χ² a bin
    held: dict[str, float]


class ProfileModel(NamedTuple):
    sectors: Sectors
    unknowns: Unknowns
    witnesses: Witnesses

    def fit(self, start: np.ndarray | None = None, **held: float) -> ProfileFit:
        """Gauss-Newton within the unknowns' bounds, some of them `held`."""
        (sectors, unknowns, witnesses), priors = self, self.unknowns.priors.copy()
        for name, value in held.items():
            hold(priors, unknowns.at[name], value)
        start = np.empty(0) if start is None else start
        return ProfileFit(*fit_profiles(sectors, unknowns.links, priors, witnesses, start, math.inf, _SETTLED), held)


@kernel
def hold(priors: np.ndarray, at: int, value: float) -> None:
    priors[at, USUAL], priors[at, SPREAD], priors[at, STRIDE] = value, HELD, 1.0
    priors[at, LEAST], priors[at, MOST] = -math.inf, math.inf


@kernel
def fit_profiles(
    sectors: Sectors,
    links: np.ndarray,
    priors: np.ndarray,
    witnesses: Witnesses,
    start: np.ndarray,
    bar: float,
    settled: float,
) -> tuple[np.ndarray, np.ndarray, float, np.ndarray]:
    """`ProfileModel.fit`, from afar if the `start` is empty, until a step promises less than `settled`.

    It is given up if it will not pass `bar`.
    The valleys are curved, so a long step lands off their floor, and the next one returns to it. A sector is
    therefore weighted by the misfit that it was promised, and a step may lead uphill.
    """
    (stacks, first, step), base, gains, blur, mask_px = sectors
    size, count, used, shared = len(priors), stacks.shape[1], STEADY, len(priors)
    for link in range(len(links)):
        used = TERMS if links[link, TERM] >= STEADY else used
        shared = min(shared, links[link, UNKNOWN]) if links[link, OWN] else shared
    bins, (filters, reach) = in_lanes(stacks), mask_filters(count, mask_px / step)
    terms, products = np.empty((TERMS, LANES), np.float32), np.empty((len(bins), used, used, LANES), np.float32)
    plain, rows = np.empty((count, TERMS, LANES), np.float32), np.empty((count, used, LANES), np.float32)
    normal, values, change = new_matrix(size), np.empty(size), np.empty(size + LANES)
    by_sector = np.empty((len(bins), 3, LANES))
    best, best_normal, best_misfits = np.empty(size), new_matrix(size), np.empty(len(stacks))
    for a in range(size):
        is_free = len(start) > 0 and priors[a, SPREAD] > HELD
        values[a] = min(max(start[a], priors[a, LEAST]), priors[a, MOST]) if is_free else priors[a, USUAL]
    for group in range(len(bins)):
        filled = as_double(1e-9)
        for i in range(count):
            filled += bins[group, i, WEIGHT, whole(0)] > 0
        by_sector[group, _FILLED, whole(0)] = filled
        by_sector[group, _PROMISED, whole(0)] = math.inf if len(start) else _FIRST_MISFIT
    least_cost, uphill = math.nan, 0
    for tried in range(_MOST_STEPS):
        strain, of_stacks = _start_equations(priors, values, normal) + hear(witnesses, values, normal), 0.0
        for group in range(len(bins)):
            for which in range(TERMS):
                terms[which, whole(0)] = base[which, block(group * LANES, len(stacks))]
            _add_terms(links, gains, group, values, terms)
            draw_profiles(terms, first, step, plain)
            compare(plain, terms, filters, reach, (blur / step) ** 4 / 24, bins[group], rows)
            multiply(rows, products[group])
            of_stacks += _add_sectors(links, gains, group, products[group], by_sector[group], normal)
        cost, uphill = of_stacks + strain, uphill + 1
        if tried == 0 or cost < least_cost:
            least_cost, uphill = cost, 0
            copy_matrix(normal, best_normal)
            for a in range(size):
                best[a] = values[a]
            for group in range(len(bins)):
                best_misfits[block(group * LANES, len(stacks))] = by_sector[group, _MISFIT, whole(0)]
        elif uphill > _MOST_UPHILL:
            break
        bounded_step(normal, shared, priors, values, change)
        if not _take_step(normal, priors, change, values) > settled:
            break
        hoped = 0.0
        for group in range(len(bins)):
            for which in range(TERMS):
                terms[which, whole(0)] = 0
            _add_terms(links, gains, group, change, terms)
            hoped += _promise(terms, products[group], by_sector[group])
        if tried and cost - _HOPE * (of_stacks - hoped) - strain / 2 > bar:
            break
    return best, best_normal, least_cost, best_misfits


@subkernel
def _start_equations(priors: np.ndarray, values: np.ndarray, normal: np.ndarray) -> float:
    """With the priors alone. Returns their cost."""
    cost = 0.0
    for a in range(len(values)):
        for b in range(0, a + 1, LANES):
            normal[a, whole(b)] = 0
        stiffness, off = 1 / (priors[a, SPREAD] * priors[a, SPREAD]), values[a] - priors[a, USUAL]
        normal[a, 0], normal[a, a], cost = stiffness * off, stiffness, cost + stiffness * off * off
    return cost


@subkernel
def _add_terms(links: np.ndarray, gains: np.ndarray, group: int, values: np.ndarray, terms: np.ndarray) -> None:
    first, count = group * LANES, gains.shape[1]
    for link in range(len(links)):
        at = links[link, UNKNOWN]
        value = values[block(at + first, at + count)] if links[link, OWN] else as_double(values[at])
        terms[links[link, TERM], whole(0)] += value * gains[links[link, GAIN], block(first, count)]


@subkernel
def _inflation(misfit: Lanes) -> Lanes:
    """How much less a sector counts than its noise would let it."""
    return 1 + _ALIKE_BINS * most(misfit - _USUAL_MISFIT, 0.0)


@subkernel
def _cost(misfit: Lanes, by_sector: np.ndarray) -> float:
    """Of the sectors' bins, with a large misfit discounted."""
    discounted = least(misfit, _USUAL_MISFIT) + log(as_single(_inflation(misfit))) / _ALIKE_BINS
    return sum_of(by_sector[_FILLED, whole(0)] * discounted)


@subkernel
def _add_sectors(
    links: np.ndarray, gains: np.ndarray, group: int, products: np.ndarray, by_sector: np.ndarray, normal: np.ndarray
) -> float:
    """Add a group's products to the normal equations. Returns its cost."""
    each, first, at = whole(0), group * LANES, block(group * LANES, gains.shape[1])
    by_sector[_MISFIT, each] = misfit = products[BRIGHTNESS, BRIGHTNESS, each] / by_sector[_FILLED, each]
    trust, sectors = 1 / _inflation(least(misfit, by_sector[_PROMISED, each])), min(gains.shape[1] - first, LANES)
    own = np.empty(LANES)
    for p in range(1, len(links)):
        unknown, which, gain = links[p, UNKNOWN], links[p, TERM], trust * gains[links[p, GAIN], at]
        for q in range(p + 1):
            other, also = links[q, UNKNOWN], links[q, TERM]
            product = gain * gains[links[q, GAIN], at] * products[max(which, also), min(which, also), each]
            if links[p, OWN]:
                own[each], is_own = product, links[q, OWN]
                for s in range(sectors):
                    normal[unknown + first + s, other + is_own * (first + s)] += own[s]
            else:
                normal[unknown, other] += sum_of(product) * (2 if other == unknown and q < p else 1)
    return _cost(misfit, by_sector)


@subkernel
def _take_step(normal: np.ndarray, priors: np.ndarray, change: np.ndarray, values: np.ndarray) -> float:
    """Cut `change` down to what is safe, and make it. Returns the χ² that the whole of it promised."""
    strides, promise = 1.0, 0.0
    for a in range(1, len(values)):
        strides, promise = max(strides, abs(change[a]) / priors[a, STRIDE]), promise + change[a] * normal[a, 0]
    for a in range(1, len(values)):
        change[a] /= strides
        values[a] = min(max(values[a] + change[a], priors[a, LEAST]), priors[a, MOST])
    return abs(promise)


@subkernel
def _promise(moved: np.ndarray, products: np.ndarray, by_sector: np.ndarray) -> float:
    """Note the misfits that a group will have once its terms have `moved`. Returns their cost."""
    each, squares = whole(0), as_double(0)
    for a in range(len(products)):
        across = as_double(moved[a, each]) * products[a, a, each] / 2
        for b in range(a):
            across += as_double(moved[b, each]) * products[a, b, each]
        squares += 2 * moved[a, each] * across
    by_sector[_PROMISED, each] = promised = squares / by_sector[_FILLED, each]
    return _cost(promised, by_sector)
