"""A needle as the edge model takes it, and as it gives it back."""

import math

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import block
from dropshape.compiled.lanes import LANES, as_double, sum_of, where
from dropshape.vision.edges.light import EdgeLight
from dropshape.vision.edges.outlines import Outline
from dropshape.vision.edges.subpixel import X, Y
from dropshape.vision.objects.needle import Needle, trace_needle
from dropshape.vision.picture import Picture
from dropshape.vision.robust import misfit, solve_robustly

_LINES = 150  # across each edge, at most
_FEWEST_POINTS = 60
_AGREEING = 0.2  # of a distortion, by which its two signs may differ beyond their noise
_SHRINKAGE_ERROR = 0.3  # of itself, at 95 %


@subkernel
def needle_outline(picture: Picture, needle: Needle, polarity: float, blur: float) -> Outline:
    trace = trace_needle(picture, needle, polarity, 1 + 0.5 * blur, blur, 1 + int(needle.length / _LINES))
    cos, sin, count = math.cos(needle.angle), math.sin(needle.angle), trace.shape[1]
    normals, radii, weight = np.empty((2, count)), np.empty(count), np.empty(count)
    for i in range(0, count, LANES):
        at = block(i, count)
        across = (trace[X, at] - needle.x) * cos + (trace[Y, at] - needle.y) * sin
        side = as_double(where(across > 0, 1.0, -1.0))
        normals[0, at], normals[1, at], radii[at] = side * cos, side * sin, needle.width / 2
        weight[at] = abs(abs(across) - needle.width / 2) < max(0.7, 0.5 * blur)
    return Outline(trace, normals, radii, weight)


@kernel
def widened(needle: Needle, light: EdgeLight, shrinkage: float) -> Needle:
    """The needle between its true edges, and without a `lens_shrinkage`, which also accounts for its taper."""
    x, y, angle, length, width, error, taper, coverage, bias, tip_gap, length_beyond, to_border = needle
    if shrinkage:
        width, error, taper = width * (1 + shrinkage), _SHRINKAGE_ERROR * abs(shrinkage) * width, 0.0
    if len(light.log_rim) and width:
        width, bias = width + 2 * light.needle_shift, 0.0
    bias = max(bias, light.needle_bias)
    return Needle(x, y, angle, length, width, error, taper, coverage, bias, tip_gap, length_beyond, to_border)


@subkernel
def lens_shrinkage(picture: Picture, needle: Needle, outline: Outline, x: float, y: float) -> float:
    """How much less the lens magnifies the needle than what is at (x, y), relative; 0 unless the needle shows it.

    A barrel, the usual fault of a cheap lens, narrows a needle with the square of the distance from the picture's
    middle. A taper or a film of liquid has another course, so both the slope and the bend must be the lens's.
    """
    if picture.lens.k1 or picture.lens.k2 or not needle.taper:
        return 0.0
    (trace, normals, _, prior), sin, cos = outline, math.sin(needle.angle), math.cos(needle.angle)
    middle_x, middle_y, count = (picture.width - 1) / 2, (picture.height - 1) * picture.aspect / 2, len(prior)
    unit, used, squares = 1 / (middle_x * middle_x + middle_y * middle_y), 0.0, 0.0
    rows, residuals, weight, damping = np.empty((5, count)), np.empty((2, count)), np.empty(count), np.empty(5)
    for i in range(0, count, LANES):
        at = block(i, count)
        dx, dy, out_x, out_y = (
            trace[X, at] - needle.x,
            trace[Y, at] - needle.y,
            trace[X, at] - middle_x,
            trace[Y, at] - middle_y,
        )
        along, across = (dx * sin - dy * cos) / needle.length, dx * cos + dy * sin
        side, square = where(across > 0, 1.0, -1.0), (out_x * out_x + out_y * out_y) * unit
        rows[0, at] = (normals[0, at] * out_x + normals[1, at] * out_y) * square
        rows[1, at], rows[2, at], rows[3, at], rows[4, at] = 1, side, side * along, along
        residuals[0, at] = residuals[1, at] = needle.width / 2 - abs(across)
        used, squares = used + sum_of(prior[at]), squares + sum_of(prior[at] * square)
    if used < _FEWEST_POINTS:
        return 0.0
    by_bend = error = distortion = 0.0
    for size in range(5, 3, -1):  # with a taper of its own, and without
        damping[block(0, 5)], covariance, residual = 1e-9, np.empty((size, size)), residuals[5 - size]
        distortion = solve_robustly(rows[:size], residual, prior, 0.03, damping, weight, covariance)[0][0]
        if size == 5:
            by_bend, error = distortion, misfit(residual, weight, rows[3], size)[2] * math.sqrt(abs(covariance[0, 0]))
            if not -by_bend > error / 2:
                return 0.0
    if not abs(by_bend - distortion) < error - _AGREEING * distortion:
        return 0.0
    return distortion * (((x - middle_x) ** 2 + (y - middle_y) ** 2) * unit - squares / used)
