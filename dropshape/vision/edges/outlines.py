"""A found outline, as the edge model takes it from any method, and the patterns in its residuals."""

import math
from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel
from dropshape.compiled.blocks import block
from dropshape.compiled.kinds import Row, Table
from dropshape.compiled.lanes import LANES, as_double, lane_numbers
from dropshape.vision.edges.subpixel import CLIPPED, Y
from dropshape.vision.robust import misfit, solve


class Outline(NamedTuple):
    """Edge points in their order along a smooth body, with what its fitted curve says of each. In px."""

    trace: Table  # from `trace_edge`
    normals: Table  # (2, n): outward, of unit length
    sight_radius: Row  # the surface's radius of curvature along the line of sight
    weight: Row  # from 0 to 1


NO_OUTLINE = Outline(np.empty((CLIPPED + 1, 0)), np.empty((2, 0)), np.empty(0), np.empty(0))


class Patterns(NamedTuple):
    """The two ways in which a rig most often bends an outline, beyond all that its curve could take up.

    Errors are at 95 %.
    """

    corners: float  # the dents that a square lamp leaves, as its rim's least width over the sight radius
    corners_error: float
    stretch: float  # how much too tall the picture is, relative
    stretch_error: float
    waves: float  # RMS of the smooth misfit that is left, px
    influences: Table  # (2, n): of each residual on the two


NO_PATTERNS = Patterns(0.0, math.inf, 0.0, math.inf, math.inf, np.empty((0, 0)))


@kernel
def find_patterns(outline: Outline, residual: np.ndarray, jacobian: np.ndarray) -> Patterns | None:
    """Fit both patterns together with the curve's parameters. None if the outline does not fix them.

    `residual` is the distance outside the curve, and `jacobian` (parameters, n) has its derivatives.
    """
    (trace, normals, sight_radius, weight), count, size = outline, len(residual), 2 + len(jacobian)
    rows, covariance, damping = np.empty((size, count)), np.empty((size, size)), np.empty(size)
    for i in range(0, count, LANES):
        at = block(i, count)
        upright = normals[1, at]
        rows[0, at] = sight_radius[at] * (1 - 1 / (0.5 + abs(upright * upright - 0.5)))
        rows[1, at] = upright * (trace[Y, at] - trace[Y, 0])
        for a in range(2, size):
            rows[a, at] = jacobian[a - 2, at]
    for a in range(size):
        damping[a] = 1e-6
    change = solve(rows, residual, weight, damping, covariance)
    left, numbers, influences = np.empty(count), np.empty(count), np.empty((2, count))
    for i in range(0, count, LANES):
        at = block(i, count)
        rest, on_corners, on_stretch = residual[at], as_double(0), as_double(0)
        for a in range(size):
            rest += change[a] * rows[a, at]
            on_corners, on_stretch = (
                on_corners + covariance[0, a] * rows[a, at],
                on_stretch + covariance[1, a] * rows[a, at],
            )
        left[at], numbers[at] = rest, lane_numbers() + i
        influences[0, at], influences[1, at] = on_corners * weight[at], on_stretch * weight[at]
    _, waves, point_error = misfit(left, weight, numbers, size - 2)
    if not (point_error > 0 and covariance[0, 0] > 0 and covariance[1, 1] > 0):
        return None
    errors = point_error * math.sqrt(covariance[0, 0]), point_error * math.sqrt(covariance[1, 1])
    return Patterns(-change[0], errors[0], -change[1], errors[1], waves, influences)
