"""How errors of the outline reach the fitted tension, and the signs that the drop is not what the fit assumes."""

import math
from typing import NamedTuple

import numpy as np

from dropshape.compiled import subkernel
from dropshape.compiled.blocks import block
from dropshape.compiled.lanes import LANES, as_double, least, most, sum_of
from dropshape.methods.pendant.fit import APEX_Y, ARC, BOND, JACOBIAN, RADIUS, RESIDUAL, WEIGHT, Fit, Shape
from dropshape.vision.edges.subpixel import BLUR, Y, trace_bias
from dropshape.vision.robust import misfit, solve

_AT_APEX, _AT_EQUATOR = 0.4, 0.3  # arcs to either side, within which the two blurs are compared


class FitErrors(NamedTuple):
    """Lengths in px. Gains turn errors of the outline into relative errors of R₀²/Bo."""

    rms: float
    waves: float  # RMS of the smooth part of the residuals
    point_error: float  # 95 %, of independent points that would be as bad as these
    edge_bias: float  # 95 %
    clipped: float  # share of the edge that is overexposed
    noise_gain: float  # for independent errors of the points
    bias_gain: float  # for a shift of the whole edge outward
    stretch_gain: float  # for a relative stretch of the picture's height
    neck_shift: float  # relative change when the upper half of the neck is left out, beyond what noise explains
    asymmetry: float  # RMS of half the smooth difference between the two sides
    motion_blur: float  # blur at the apex less blur at the equator


@subkernel
def fit_errors(fit: Fit, polarity: float, equator: float, limit: float) -> FitErrors:
    """`equator` and `limit` are arcs in apex radii."""
    points, trace, weight = fit.points, fit.trace, fit.points[WEIGHT]
    rms, waves, point_error = misfit(points[RESIDUAL], weight, points[ARC], 5)
    bias, clipped = trace_bias(trace, weight, polarity)
    gains = _gains(fit.shape, trace, points, fit.covariance, (equator + limit) / 2, rms)
    return FitErrors(rms, waves, point_error, bias, clipped, *gains, *_symptoms(trace, points, equator, limit, rms))


@subkernel
def _gains(
    shape: Shape, trace: np.ndarray, points: np.ndarray, covariance: np.ndarray, shorter: float, rms: float
) -> tuple[float, float, float, float]:
    by_radius, by_bond, count = 2 / shape.radius, -1 / shape.bond, points.shape[1]
    weight, damping, partial = np.empty(count), np.empty(5), np.empty((5, 5))
    bias = stretch = as_double(0)
    for i in range(0, count, LANES):
        at, influence = block(i, count), as_double(0)
        for a in range(5):
            influence -= (by_radius * covariance[RADIUS, a] + by_bond * covariance[BOND, a]) * points[JACOBIAN + a, at]
        bias += influence * points[WEIGHT, at]
        stretch -= influence * points[WEIGHT, at] * points[JACOBIAN + APEX_Y, at] * (trace[Y, at] - shape.y)
        weight[at] = points[WEIGHT, at] * most(0.0, least((shorter - abs(points[ARC, at])) * 10 + 0.5, 1.0))
    for a in range(5):
        damping[a] = 1e-6
    change = solve(points[JACOBIAN:], points[RESIDUAL], weight, damping, partial)
    whole, part = _variance(covariance, by_radius, by_bond), _variance(partial, by_radius, by_bond)
    shift = by_radius * change[RADIUS] + by_bond * change[BOND]
    return (
        math.sqrt(whole),
        sum_of(bias),
        sum_of(stretch),
        math.sqrt(max(shift * shift - 9 * rms * rms * (part - whole), 0.0)),
    )


@subkernel
def _variance(covariance: np.ndarray, by_radius: float, by_bond: float) -> float:
    across = by_radius * covariance[RADIUS, RADIUS] + 2 * by_bond * covariance[RADIUS, BOND]
    return by_radius * across + by_bond * by_bond * covariance[BOND, BOND]


@subkernel
def _symptoms(trace: np.ndarray, points: np.ndarray, equator: float, limit: float, rms: float) -> tuple[float, float]:
    sums = np.empty((2, 2, 8))  # side; weight or residual; stretch
    for k in range(8):
        sums[0, 0, k] = sums[0, 1, k] = sums[1, 0, k] = sums[1, 1, k] = 0.0
    apex_blur = at_apex = flank_blur = at_flank = 0.0
    for i in range(points.shape[1]):
        arc, weight = abs(points[ARC, i]), points[WEIGHT, i]
        if weight > 0:
            side, k = 1 if points[ARC, i] > 0 else 0, min(int(8 * arc / limit), 7)
            sums[side, 0, k] += weight
            sums[side, 1, k] += weight * points[RESIDUAL, i]
            if arc < _AT_APEX:
                apex_blur, at_apex = apex_blur + weight * trace[BLUR, i], at_apex + weight
            elif abs(arc - equator) < _AT_EQUATOR:
                flank_blur, at_flank = flank_blur + weight * trace[BLUR, i], at_flank + weight
    squares = pairs = 0.0
    for k in range(8):
        left, right = sums[0, 0, k], sums[1, 0, k]
        if min(left, right) > 2:
            squares += ((sums[0, 1, k] / left - sums[1, 1, k] / right) ** 2 - rms * rms * (1 / left + 1 / right)) / 4
            pairs += 1
    motion_blur = apex_blur / at_apex - flank_blur / at_flank if min(at_apex, at_flank) > 3 else 0.0
    return math.sqrt(max(squares, 0.0) / max(pairs, 1.0)), motion_blur
