"""The place where a drop meets its needle. Arcs are in apex radii, other lengths in px."""

import math

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.methods.pendant.fit import ARC, RESIDUAL, Fit
from dropshape.physics.shapes.young_laplace import COS, STEP, R, Z, arc_where, value_at
from dropshape.vision.edges.subpixel import X, Y
from dropshape.vision.objects.needle import Needle

_ON_NEEDLE_PX = 0.08  # an edge point this near the needle's radius, plus half its scatter, has reached it
_STAYS = 0.7  # share of the points beyond a corner that keep to that radius
_ON_CURVE = 0.3  # share of the gap from the curve to the needle's side within which points count as the curve's


@subkernel
def is_neck(fit: Fit, blur: float, needle: Needle, followed: float) -> bool:
    """Whether the curve explains the needle's edges as well, to their far end: a neck is straight for a while."""
    far_end = math.hypot(needle.x - fit.shape.x, needle.y - fit.shape.y) + needle.length
    return fit.shape.radius * value_at(fit.profile, Z, followed) > far_end - 2 - 2 * blur


@kernel
def contact(fit: Fit, tolerance: float, width: float, followed: float) -> float:
    """The arc at which the drop meets a needle of that `width`, if its outline follows the curve up to `followed`."""
    radius, rows, half = fit.shape.radius, fit.profile, width / 2
    equator = arc_where(rows, COS, 0.0, 0.0)
    if radius * value_at(rows, R, min(followed, equator)) < half + 3 * tolerance:
        # A cap meets its needle at so flat a corner that a slightly wrong curve takes in the needle's sides too.
        slack = _ON_NEEDLE_PX + fit.scatter / 2
        corner, first = _corner(fit, half, slack, followed), arc_where(rows, R, half / radius, 0.0)
        if corner < followed:
            on_curve = radius * value_at(rows, R, corner) > half - 2 * slack and first < followed + 0.1
            return first if on_curve else corner
        if not equator < followed:
            return first if abs(first - followed) < 0.1 else followed
    return (
        _above_equator(rows, fit.points, radius, width, followed, tolerance, fit.scatter) if equator > 0 else followed
    )


@subkernel
def _corner(fit: Fit, half: float, slack: float, followed: float) -> float:
    """The arc from which the edge points themselves stay `half` px from the axis; infinite if they do not."""
    (x, y, _, _, angle), trace, points = fit.shape, fit.trace, fit.points
    sin, cos, left, right, beyond, staying = math.sin(angle), math.cos(angle), math.inf, math.inf, 0, 0
    for counting in range(2):
        for i in range(trace.shape[1]):
            across, arc = (trace[X, i] - x) * cos + (trace[Y, i] - y) * sin, abs(points[ARC, i])
            if counting and max(left, right) <= arc < followed:
                beyond, staying = beyond + 1, staying + (-slack < abs(across) - half < 1.5 * slack)
            left, right = (
                min(left, arc) if -across > half - slack else left,
                min(right, arc) if across > half - slack else right,
            )
    return max(left, right) if staying > _STAYS * beyond else math.inf


@subkernel
def _above_equator(
    rows: np.ndarray, points: np.ndarray, radius: float, width: float, followed: float, tolerance: float, noise: float
) -> float:
    """Where they join, the curve's crossing with the needle's side is far sharper than the outline's parting."""
    needle_radius = width / 2 / radius
    equator = arc_where(rows, COS, 0.0, 0.0)
    neck, first = arc_where(rows, COS, 0.0, equator + STEP), arc_where(rows, R, needle_radius, equator)
    if needle_radius > value_at(rows, R, equator):  # a needle wider than the whole drop
        return first if first < followed else followed
    if not first > 0:  # the curve never narrows to the needle: liquid wets its outside
        return neck if neck < followed else followed
    if followed > neck:
        # Past the crossing, is the outline on the curve, which narrows further, or on the needle?
        second = arc_where(rows, R, needle_radius, neck)
        outside = depth = 0.0
        for i in range(points.shape[1]):
            arc = abs(points[ARC, i])
            if first < arc < followed and not arc > second:
                gap = needle_radius - value_at(rows, R, arc)
                outside, depth = outside + gap * points[RESIDUAL, i] / radius, depth + gap * gap
        if outside < _ON_CURVE * depth and needle_radius - value_at(rows, R, neck) > 1.5 * noise / radius:
            return second if second < followed + 0.1 else followed
        return first
    if value_at(rows, R, followed) < needle_radius - 2 * tolerance / radius:  # a needle wider than the neck
        return followed
    return first if first < followed + 1 else followed
