"""Robust linear least squares for curves through edge points, and how far to trust the result."""

import math

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import block
from dropshape.compiled.lanes import LANES, any_of, as_double, as_integer, least, least_of, most, most_of, sum_of, where

_TUKEY = 4.685  # residuals beyond this many scales get no weight: 95 % efficiency on Gaussian noise
_CLIP, _CLIPPED_VARIANCE = 1.2, 0.6344  # E[min(z², 1.2²)] of a standard normal z
STRETCHES = 12  # into which an outline is cut to judge its misfit
_SCALE_SETTLED, _FIT_SETTLED = 0.002, 0.02  # of the variance, and of the scale: a smaller change ends the iteration


@kernel
def robust_scale(residual: np.ndarray, prior: np.ndarray, floor: float) -> float:
    """The scatter of the residuals with a prior weight, unmoved by up to 40 % of outliers; at least `floor`."""
    count = total = 0.0
    for i in range(len(residual)):
        count += prior[i]
        total += prior[i] * abs(residual[i])
    scale = max(total / count, floor) if count > 0 else floor
    for _ in range(12):
        limit, total = (_CLIP * scale) ** 2, 0.0
        for i in range(len(residual)):
            square = residual[i] * residual[i]
            total += prior[i] * (square if square < limit else limit)
        ratio = total / (count * _CLIPPED_VARIANCE * scale * scale)
        scale *= ratio if ratio < 1 else math.sqrt(ratio)
        if not scale > floor:
            return floor
        if abs(ratio - 1) < _SCALE_SETTLED:
            break
    return scale


@subkernel
def _leniency(residual: np.ndarray, prior: np.ndarray, scale: float) -> float:
    """From 1 for noise to 2.5 for smooth waves, judged by how alike neighbouring residuals are.

    Waves are misfit, to be reported. Were their crests cut off as outliers, the fit would shed the outline
    piece by piece and end up confident about the rest.
    """
    limit, alike, squares = 2 * scale, 0.0, 1e-12
    for i in range(len(residual) - 1):
        here, following = residual[i], residual[i + 1]
        weight = prior[i] if abs(here) < limit and abs(following) < limit else 0.0
        alike += weight * here * following
        squares += weight * here * here
    return 1 + 1.5 * max(0.0, min(alike / squares, 1.0)) ** 2


@kernel
def invert(matrix: np.ndarray) -> None:
    """Invert a small positive definite matrix in place (Gauss-Jordan). A singular one fills with NaN or infinity."""
    size = len(matrix)
    for k in range(size):
        pivot = 1 / matrix[k, k]
        matrix[k, k] = 1.0
        for j in range(size):
            matrix[k, j] *= pivot
        for i in range(size):
            if i != k:
                factor, matrix[i, k] = matrix[i, k], 0.0
                for j in range(size):
                    matrix[i, j] -= factor * matrix[k, j]


@kernel
def solve(
    jacobian: np.ndarray, residual: np.ndarray, weight: np.ndarray, damping: np.ndarray, covariance: np.ndarray
) -> np.ndarray:
    """The change of the parameters that minimises Σ weight·(residual + jacobianᵀ·change)².

    `jacobian` is (parameters, points); `damping` is added to the normal matrix's diagonal. `covariance`
    receives that matrix's inverse: the parameters' covariance for points of unit variance.
    """
    size, count = len(jacobian), len(residual)
    change = np.empty(2 * size)  # then the gradient
    for a in range(size):
        for b in range(0, a + 1, 3):  # three sums share each pass
            c, d = min(b + 1, a), min(b + 2, a)
            by_b = by_c = by_d = pull = as_double(0)
            for i in range(0, count, LANES):
                at = block(i, count)
                weighted = weight[at] * jacobian[a, at]
                by_b, by_c = by_b + weighted * jacobian[b, at], by_c + weighted * jacobian[c, at]
                by_d, pull = by_d + weighted * jacobian[d, at], pull + weighted * residual[at]
            covariance[a, b] = covariance[b, a] = sum_of(by_b)
            covariance[a, c] = covariance[c, a] = sum_of(by_c)
            covariance[a, d] = covariance[d, a] = sum_of(by_d)
            change[size + a] = sum_of(pull)
        covariance[a, a] += damping[a]
    invert(covariance)
    for a in range(size):
        change[a] = 0.0
        for b in range(size):
            change[a] -= covariance[a, b] * change[size + b]
    return change[:size]


@kernel
def solve_robustly(
    jacobian: np.ndarray,
    residual: np.ndarray,
    prior: np.ndarray,
    floor: float,
    damping: np.ndarray,
    weight: np.ndarray,
    covariance: np.ndarray,
) -> tuple[np.ndarray, float, float]:
    """`solve`, reweighted with Tukey's biweight until it rests.

    `residual` is updated and `weight` filled in place; `prior` holds the points' weights from 0 to 1 before
    that. Returns the change, the residuals' scale (at least `floor`), and the RMS distance the curve moved.
    """
    total = np.empty(len(jacobian))
    for a in range(len(total)):
        total[a] = 0.0
    scale, travel = floor, 0.0
    for _ in range(8):
        scale = robust_scale(residual, prior, floor)
        inverse, weights = 1 / (_TUKEY * scale * _leniency(residual, prior, scale)) ** 2, as_double(0)
        for i in range(0, len(residual), LANES):
            at = block(i, len(residual))
            room = most(0.0, 1 - residual[at] * residual[at] * inverse)
            weight[at] = kept = prior[at] * room * room
            weights += kept
        change, moves = solve(jacobian, residual, weight, damping, covariance), as_double(0)
        for i in range(0, len(residual), LANES):
            at, moved = block(i, len(residual)), as_double(0)
            for a in range(len(total)):
                moved += change[a] * jacobian[a, at]
            residual[at] += moved
            moves += weight[at] * moved * moved
        for a in range(len(total)):
            total[a] += change[a]
        squares, count = sum_of(moves), sum_of(weights)
        travel += math.sqrt(squares / count)
        if not squares > count * (_FIT_SETTLED * scale) ** 2:
            break
    return total, scale, travel


@kernel
def misfit(
    residual: np.ndarray, weight: np.ndarray, position: np.ndarray, parameters: int
) -> tuple[float, float, float]:
    """How far a fitted curve's points are off: their RMS, the RMS of their smooth waves, and their error.

    Real outlines misfit in waves, which do not average out as noise does. The outline is cut into stretches
    of equal `position`; the error is that of independent points whose stretches would scatter as these do
    (the method of batch means), as a 95 % half-width, and never less than the points' own scatter gives.
    """
    lows, highs = as_double(math.inf), as_double(-math.inf)
    for i in range(0, len(residual), LANES):
        at = block(i, len(residual))
        used = where(weight[at] > 0, position[at], math.nan)
        lows, highs = least(lows, used), most(highs, used)
    low, high = least_of(lows), most_of(highs)
    if not high > low:
        return math.nan, math.nan, math.nan
    sums = np.empty((2, STRETCHES))
    for k in range(STRETCHES):
        sums[0, k] = sums[1, k] = 0.0
    squared = counted = as_double(0)
    for i in range(0, len(residual), LANES):
        at = block(i, len(residual))
        left, off = weight[at], where(weight[at] > 0, residual[at], 0.0)
        stretch = as_integer(least(STRETCHES - 1, most(0, (position[at] - low) * (STRETCHES / (high - low)))))
        squared, counted = squared + left * off * off, counted + left
        while any_of(left > 0):  # neighbours mostly lie in one stretch
            k = least_of(where(left > 0, stretch, STRETCHES))
            share, left = where(stretch == k, left, 0.0), where(stretch == k, 0.0, left)
            sums[0, k] += sum_of(share)
            sums[1, k] += sum_of(share * off)
    squares, count = sum_of(squared), sum_of(counted)
    waves, freedom = 0.0, -float(parameters)
    for k in range(STRETCHES):
        if sums[0, k] > 0:
            waves += sums[1, k] ** 2 / sums[0, k]
            freedom += 1
    freedom = max(freedom, 1.0)
    student = 1.96 + 2.4 / freedom + 3.3 / freedom**2  # Student's t at 95 %, within 1 % from 4 degrees up
    white = squares / count / 0.83  # Tukey's weights keep 83 % of a Gaussian's variance
    error = max(1.96 * math.sqrt(white), student * math.sqrt(waves / freedom))
    return math.sqrt(white), math.sqrt(max(waves - freedom * white, 0.0) / count), error
