"""Sub-pixel edges near a guide curve: the half-height crossing between the local light and dark levels."""

import math
from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import block, whole
from dropshape.compiled.lane_math import exp, log
from dropshape.compiled.lanes import LANES, Lanes, as_double, as_integer, lane_numbers, least, least_of, most, where
from dropshape.vision.edges import scanlines as line
from dropshape.vision.edges.crossings import AT, HIGH, LOW, describe, find_crossings
from dropshape.vision.edges.scanlines import lay_lines, read_lines
from dropshape.vision.lens import corrected_at, pictured_line
from dropshape.vision.picture import Picture

# The rows of a trace.
X, Y = 0, 1
ALONG = 2  # place on the guide, as a fractional index
CONTRAST = 3
BLUR = 4  # standard deviation of the edge's blur, px
SKEW = 5  # how lopsided the edge is: about how far outside its half height the true edge may lie, px
CLIPPED = 6  # 1 where the light side is overexposed
_SATURATED_BYTE, _SATURATED = 253.5, 0.998  # a level above this byte, or this share of a deeper range, is clipped
_SURE_EDGE = 0.5  # of the typical contrast: the jitter among stronger points measures the noise
_ALWAYS_FAINT, _NEVER_FAINT = 0.08, 0.4  # of the typical contrast; between these, the noise sets the limit


class Scan(NamedTuple):
    """How an edge is sought near a guide; see `trace_edge`."""

    polarity: float
    reach: float
    blur: float
    lines: int  # about how many rows and columns cross the edge


@kernel
def trace_edge(
    picture: Picture, guide: np.ndarray, polarity: float, reach: float, blur: float, stride: int
) -> np.ndarray:
    """The strongest edge within `reach` px of the polyline `guide` (m, 2), on every `stride`-th row or column.

    Outside is on the right of the guide's direction as seen on the screen: below a guide that runs to the
    right. `polarity` is 1 for a darker inside, -1 for a lighter one. `blur` is the expected BLUR.
    A row of NaN in the guide lifts the pen. The guide and the edge points are free of the lens's distortion.
    """
    bent = pictured_line(picture.lens, guide)
    lines, count = lay_lines(picture, bent, reach, blur, stride)
    values, trace = read_lines(picture, lines, polarity), np.empty((CLIPPED + 1, count))
    find_crossings(lines, values, reach, blur)
    for i in range(0, count, LANES):
        at, kept = whole(i), block(i, count)
        is_edge, width, shoulders = describe(lines, values, blur, i)
        slant, steps, low, high = (
            lines[line.SLANT, at],
            lines[AT, at] - lines[line.HALF, at],
            lines[LOW, at],
            lines[HIGH, at],
        )
        # An edge at the picture's very border shows too little of its light side.
        is_edge &= (steps >= blur * slant - lines[line.INNER, at]) & (
            steps <= lines[line.OUTER, at] - 1.5 * blur * slant
        )
        # Blur pulls a convex edge inward by half its variance times the curvature.
        steps += 0.5 * blur * blur * lines[line.BEND, at] * slant
        x = as_double(lines[line.MIDDLE_X, at]) + steps * lines[line.OUT_X, at]
        y = (as_double(lines[line.MIDDLE_Y, at]) + steps * lines[line.OUT_Y, at]) * picture.aspect
        along = as_double(lines[line.PLACE, at] + steps * lines[line.PLACE_PER_STEP, at])
        if picture.lens.k1 or picture.lens.k2:
            (x, y), along = corrected_at(picture.lens, x, y), most(0, least(len(bent) - 1, along))
            corner = least(len(bent) - 2, as_integer(along))
            along = bent[corner, 2] + (along - corner) * (bent[corner + 1, 2] - bent[corner, 2])
        trace[X, kept], trace[Y, kept], trace[ALONG, kept] = x, y, along
        trace[CONTRAST, kept], trace[BLUR, kept] = where(is_edge, high - low, 0.0), width / slant
        trace[SKEW, kept], trace[CLIPPED, kept] = (
            shoulders / slant,
            _is_full_scale(picture, high if polarity > 0 else -low),
        )
    return _stronger(trace, 0.0)


@subkernel
def _is_full_scale(picture: Picture, light: Lanes) -> Lanes:
    stored = light if picture.gamma == 1 else exp(log(abs(light) + 1e-30) / picture.gamma)
    if picture.depth == 1:
        return stored > _SATURATED_BYTE
    is_full = stored == 1
    for full in (1.0, 1023.0, 4095.0, 16383.0, 65535.0):
        is_full |= (stored >= _SATURATED * full) & (stored <= 1.00001 * full)
    return is_full


@kernel
def _stronger(trace: np.ndarray, faintest: float) -> np.ndarray:
    """The points of more contrast."""
    count = k = 0
    for i in range(trace.shape[1]):
        count += trace[CONTRAST, i] > faintest
    if count == trace.shape[1]:
        return trace
    kept, i = np.empty((len(trace), count)), 0
    while k < count:
        at = block(i, trace.shape[1])
        for row in range(len(trace)):
            kept[row, block(k, count)] = trace[row, at]
        run = least_of(where(trace[CONTRAST, at] > faintest, LANES, lane_numbers()))
        i, k = i + min(run + 1, LANES), k + run
    return kept


@kernel
def without_faint(trace: np.ndarray) -> tuple[np.ndarray, float]:
    """The trace without the points that noise makes where a line meets no edge, and the least contrast kept."""
    total = squares = jitter = pairs = 1e-30
    for i in range(trace.shape[1]):
        total, squares = total + trace[CONTRAST, i], squares + trace[CONTRAST, i] * trace[CONTRAST, i]
    typical = squares / total
    for i in range(1, trace.shape[1]):
        here, before = trace[CONTRAST, i], trace[CONTRAST, i - 1]
        is_sure = 1.0 if min(here, before) > _SURE_EDGE * typical else 0.0
        jitter, pairs = jitter + is_sure * min(abs(here - before), 0.15 * typical), pairs + is_sure
    faintest = max(_ALWAYS_FAINT * typical, min(5 * jitter / pairs, _NEVER_FAINT * typical))
    return _stronger(trace, faintest), faintest


@kernel
def weighted_mean(values: np.ndarray, weights: np.ndarray) -> float:
    """NaN where nothing has weight."""
    total = weight = 0.0
    for i in range(len(values)):
        total += weights[i] * values[i]
        weight += weights[i]
    return total / weight


@kernel
def edge_bias(blur: float, skew: float, clipped: float) -> float:
    """95 % half-width, px, of a shift common to a whole edge, from its mean BLUR, SKEW and CLIPPED.

    A symmetric blur leaves the half height on the true edge. A lopsided edge leaves that uncertain by about
    its skew, and overexposure hides the upper part of the edge, moving it inward by up to its width.
    """
    return math.sqrt((0.004 * blur) ** 2 + (2 * skew) ** 2 + (clipped * blur) ** 2)


@kernel
def gamma_shift(blur: float, skew: float, skew_error: float, polarity: float) -> float:
    """95 % half-width, px, of the shift that a camera's gamma may have caused, from an edge's mean BLUR and SKEW.

    Gamma moves an edge into the dark by 12 to 20 times the skew that it leaves, up to half of the blur. That
    skew leans toward the light, while the skew of a reflection inside the edge leans the other way.
    """
    telling = math.sqrt(max(skew * skew - 9 * skew_error * skew_error - (0.006 * blur) ** 2, 0.0))
    return min(16 * telling, 0.5 * blur) if polarity * skew > 0 else 0.0


@kernel
def trace_bias(trace: np.ndarray, weight: np.ndarray, polarity: float) -> tuple[float, float]:
    """`edge_bias` and `gamma_shift` together for a whole trace, and the share of it that is overexposed."""
    count = blur = skew = squares = clipped = 0.0
    for i in range(len(weight)):
        count += weight[i]
        blur, clipped = blur + weight[i] * trace[BLUR, i], clipped + weight[i] * trace[CLIPPED, i]
        skew, squares = skew + weight[i] * trace[SKEW, i], squares + weight[i] * trace[SKEW, i] * trace[SKEW, i]
    skew_error, blur, skew = math.sqrt(abs(squares - skew * skew / count)) / count, blur / count, skew / count
    bias = math.hypot(edge_bias(blur, skew, clipped / count), gamma_shift(blur, skew, skew_error, polarity))
    return bias, clipped / count
