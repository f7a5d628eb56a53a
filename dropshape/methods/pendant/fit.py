"""The Young-Laplace fit: apex, apex radius, Bond number and tilt from edge points, by their normal distances."""

import math
from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import block, four_at, two_at
from dropshape.compiled.kinds import Table, as_annotated
from dropshape.compiled.lanes import (
    LANES,
    any_of,
    as_double,
    as_integer,
    as_single,
    lane_numbers,
    least,
    most,
    most_of,
    sum_of,
    where,
)
from dropshape.physics.shapes.young_laplace import CURVATURE, LONGEST, STEP, R, Z, profile, value_at
from dropshape.vision.edges.subpixel import ALONG, Scan, X, Y, trace_edge, without_faint
from dropshape.vision.picture import Picture
from dropshape.vision.robust import solve_robustly

APEX_X, APEX_Y, RADIUS, BOND, ANGLE = range(5)  # a shape's entries, among the derivatives
# The rows of a fit's points. ARC is in apex radii, negative on the left; five rows of derivatives end the table.
ARC, RESIDUAL, PRIOR, WEIGHT, JACOBIAN = range(5)
BEYOND = 0.9  # the arc that a profile runs past its points, for the next and longer trace
_USUAL_OUTLINE = 7.0  # apex radii; the lines' spacing must not hang on how far a search has got
_TAPER = 0.06  # the arc over which weights fade to the limit, so that no result jumps when the limit moves
_FEWEST_TRACED, _FEWEST_FITTED = 12, 8  # edge points; fewer do not fix the five entries of a shape
MOST_STEPS = 25  # a fit that needs more has not converged
_CONVERGED = 0.01  # a step is the last if it leaves less undone than this times the floor squared
_MOST_SWING, _MOST_BOND_STEP = 0.3, 0.2  # apex radii, and Bond number: a longer step is cut down to this
_RADII, _BONDS = (3, 1e5), (-2, 12)  # px, and Bond numbers: outside these, a fit has run away from any drop
_BREAK_EVEN = 0.45  # coverage above which a stretch extends the outline: one side alone can, but hardly
_NECK_ARC = 2.8  # from here on, a gap ends the outline: past its neck the curve crosses the needle again


class Shape(NamedTuple):
    """In pixels. Its axis runs from the apex (x, y) along (sin angle, -cos angle): up, at angle 0."""

    x: float
    y: float
    radius: float
    bond: float
    angle: float

    def on_axis(self, height: float) -> tuple[float, float]:
        """The point so many px above the apex."""
        return self.x + height * math.sin(self.angle), self.y - height * math.cos(self.angle)


on_axis = subkernel(Shape.on_axis)


class Span(NamedTuple):
    """What a fit takes in, and how freely. Arcs are in apex radii."""

    limit: float  # the arc up to which points are fitted
    extent: float  # and up to which they are traced
    floor: float  # the least scatter, px, that outliers are judged against
    rigid: bool  # the shape only moves and scales
    steps: int
    slack: float  # px that the last step may leave undone, if that is more than the floor allows


@as_annotated
class Fit(NamedTuple):
    """Only kernels make one."""

    shape: Shape
    profile: Table  # the shape's Young-Laplace curve
    trace: Table  # the edge points
    points: Table
    stride: int  # the trace took every so-many-th line of pixels
    faintest: float  # and no edge of less contrast
    covariance: Table  # of the shape, for points of unit variance
    scatter: float  # of the residuals, robustly, px
    converged: bool


@subkernel
def level_with(fit: Fit, arc: float) -> tuple[float, float]:
    """The point of the axis at the height of that arc."""
    return on_axis(fit.shape, fit.shape.radius * value_at(fit.profile, Z, arc))


@kernel
def trace_and_fit(picture: Picture, shape: Shape, rows: np.ndarray, scan: Scan, span: Span) -> Fit | None:
    """Find the edge points near `shape`, whose profile is `rows`, and fit them."""
    guide = curve(shape, rows, span.extent)
    stride = 1 + int(_USUAL_OUTLINE * shape.radius / scan.lines)
    trace, faintest = without_faint(trace_edge(picture, guide, scan.polarity, scan.reach, scan.blur, stride))
    if trace.shape[1] < _FEWEST_TRACED:
        return None
    arcs = np.empty(trace.shape[1])
    for i in range(len(arcs)):
        arcs[i] = (trace[ALONG, i] - len(guide) // 2) * STEP
    return fit_trace(shape, rows, trace, arcs, span, stride, faintest)


@kernel
def fit_trace(
    shape: Shape, rows: np.ndarray, trace: np.ndarray, arcs: np.ndarray, span: Span, stride: int, faintest: float
) -> Fit | None:
    """Gauss-Newton from `shape`, on which the points lie at about those `arcs`. None if it runs away from any drop."""
    points, covariance, scatter, converged = np.empty((JACOBIAN + 5, len(arcs))), np.empty((5, 5)), 0.0, False
    for i in range(0, len(arcs), LANES):
        points[ARC, block(i, len(arcs))] = arcs[block(i, len(arcs))]
    for _ in range(span.steps):
        if not _locate(shape, rows, trace, span.limit, points) > _FEWEST_FITTED:
            return None
        shape, scatter, travel = _step(shape, points, span, covariance)
        if not (travel < math.inf and _RADII[0] < shape.radius < _RADII[1] and _BONDS[0] < shape.bond < _BONDS[1]):
            return None
        rows = profile(shape.bond, span.extent + BEYOND)
        # What a step leaves undone is of second order: the square of its length over the radius.
        converged = travel * travel < max(_CONVERGED * span.floor * span.floor, span.slack) * shape.radius
        if converged:
            break
    return Fit(shape, rows, trace, points, stride, faintest, covariance, scatter, converged)


@kernel
def curve(shape: Shape, rows: np.ndarray, extent: float) -> np.ndarray:
    """The shape as a polyline out to the arc `extent` on both sides, with the apex in the middle."""
    half = min(int(extent / STEP) + 1, len(rows) - 1)
    line = np.empty((2 * half + 1, 2))
    sin, cos = shape.radius * math.sin(shape.angle), shape.radius * math.cos(shape.angle)
    for j in range(half + 1):
        r, x, y = rows[j, R], shape.x + rows[j, Z] * sin, shape.y - rows[j, Z] * cos
        line[half - j, 0], line[half - j, 1], line[half + j, 0], line[half + j, 1] = (
            x - r * cos,
            y - r * sin,
            x + r * cos,
            y + r * sin,
        )
    return line


@subkernel
def _locate(shape: Shape, rows: np.ndarray, trace: np.ndarray, limit: float, points: np.ndarray) -> float:
    """Fill in all but the points' weights, from their last arcs. Returns the sum of their priors."""
    radius, sin, cos, inside = shape.radius, math.sin(shape.angle), math.cos(shape.angle), as_double(0)
    for i in range(0, trace.shape[1], LANES):
        at = block(i, trace.shape[1])
        dx, dy = (trace[X, at] - shape.x) * (1 / radius), (trace[Y, at] - shape.y) * (1 / radius)
        across, z = dx * cos + dy * sin, dx * sin - dy * cos
        side, r, is_point = as_double(where(across > 0, 1, -1)), abs(across), lane_numbers() < trace.shape[1] - i
        # Walk from the last foot point to the nearest row, then follow that row's osculating curve.
        k, walks = as_integer(least(len(rows) - 2, abs(points[ARC, at]) * (1 / STEP) + 0.5)), 0
        while True:
            row_r, row_z, row_cos, row_sin = four_at(rows, (k, R))
            t = (r - row_r) * row_cos + (z - row_z) * row_sin
            is_far, walks = (abs(t) > 0.7 * STEP) & is_point, walks + 1
            if walks > 4 or not any_of(is_far):
                break
            k = where(is_far, as_integer(most(0, least(len(rows) - 2, k + t * (1 / STEP) + 0.5))), k)
        (bend, shift), (next_bend, next_shift) = two_at(rows, (k, CURVATURE)), two_at(rows, (k + 1, CURVATURE))
        out, beyond = (r - row_r) * row_sin - (z - row_z) * row_cos, abs(t) > STEP
        t = where(beyond, 0.0, t)
        turn = bend * t * (1 - bend * out)
        out += t * (turn / 2 + t * t * (next_bend - bend) * (1 / (6 * STEP)))
        normal_r, normal_z, arc = row_sin + turn * row_cos, turn * row_sin - row_cos, as_double(k) * STEP + t
        points[ARC, at], points[RESIDUAL, at] = side * arc, radius * where(beyond, 1.0, out)
        points[PRIOR, at] = prior = most(0.0, least((limit - arc) * (1 / _TAPER), 1.0)) * is_point
        points[JACOBIAN + APEX_X, at] = -side * normal_r * cos - normal_z * sin
        points[JACOBIAN + APEX_Y, at] = -side * normal_r * sin + normal_z * cos
        points[JACOBIAN + RADIUS, at] = out - r * normal_r - z * normal_z
        points[JACOBIAN + BOND, at] = -radius * (shift + (next_shift - shift) * t * (1 / STEP))
        points[JACOBIAN + ANGLE, at] = radius * side * (r * normal_z - z * normal_r)
        inside += prior
    return sum_of(inside)


@subkernel
def _step(shape: Shape, points: np.ndarray, span: Span, covariance: np.ndarray) -> tuple[Shape, float, float]:
    """A better shape, the residuals' scatter, and how far the curve moved."""
    damping, (x, y, radius, bond, angle) = np.empty(5), shape
    # A sphere has no axis: damp the angle, which changes the steps but not where they end.
    damping[block(0, ANGLE)], damping[ANGLE] = 1e-9, (span.floor / 0.03) ** 2
    if span.rigid:
        damping[BOND] = damping[ANGLE] = 1e15
    change, scatter, travel = solve_robustly(
        points[JACOBIAN:], points[RESIDUAL], points[PRIOR], span.floor, damping, points[WEIGHT], covariance
    )
    swing, bond_step = radius * abs(change[ANGLE]) + abs(change[RADIUS]), _MOST_BOND_STEP * max(1.0, 2 * abs(bond))
    share = min(1.0, _MOST_SWING * radius / (swing + 1e-9), bond_step / (abs(change[BOND]) + 1e-9))
    x, y, radius = x + share * change[APEX_X], y + share * change[APEX_Y], radius + share * change[RADIUS]
    return (
        Shape(x, y, radius, bond + share * change[BOND], angle + share * change[ANGLE]),
        scatter,
        travel + 0.5 * swing,
    )


@kernel
def support(points: np.ndarray, spacing: float, tolerance: float) -> tuple[float, float]:
    """The arc up to which the outline follows the curve within `tolerance` px, and its coverage up to there.

    `spacing` is that of the scanned lines, in apex radii.
    """
    step, count, furthest = STEP / 8, points.shape[1], as_integer(0)
    cells, lengths = np.empty(count, np.int32), np.empty(count)
    for i in range(0, count, LANES):
        at = block(i, count)
        squareness = most(abs(points[JACOBIAN + APEX_X, at]), abs(points[JACOBIAN + APEX_Y, at]))
        lengths[at] = where(abs(points[RESIDUAL, at]) < tolerance, spacing / 2 / as_single(squareness), 0.0)
        cells[at] = cell = as_integer(least(2 * LONGEST, abs(points[ARC, at])) * (1 / step))
        furthest = most(furthest, cell)
    found = np.empty(most_of(furthest) + 1)
    for k in range(len(found)):
        found[k] = 0.0
    for i in range(count):
        found[cells[i]] += lengths[i]
    total = best = end = arc = 0.0
    for k in range(len(found)):
        total, arc = total + found[k], arc + step
        gain = total - _BREAK_EVEN * arc
        if end > _NECK_ARC and gain < best - 0.05 - _BREAK_EVEN * spacing:
            break
        end, best = arc if gain > best else end, max(best, gain)
    return end, min(_BREAK_EVEN + best / end, 1.0) if end else 0.0
