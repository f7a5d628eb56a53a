"""The standard's diameters, taken from the outline's own points and not from the fitted curve.

Each is read off a low polynomial through the points near it, which averages their noise. Polynomials are
in r², which is exact on a sphere and so nearly right on a drop.
"""

import math
from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import block
from dropshape.compiled.lanes import LANES, any_of, as_double, sum_of, where
from dropshape.methods.pendant.fit import WEIGHT, Fit, Shape
from dropshape.physics.shapes.selected_planes import look_up
from dropshape.vision.edges.subpixel import X, Y
from dropshape.vision.robust import invert

# The rows of the table, whose columns are the planes 8 to 12; Planes keeps three. NaN: that plane is not on the drop.
DIAMETER, INV_H, PLANE_WEIGHT, _SLOPE, _VARIANCE, _STEEPNESS = range(6)
_FEWEST_POINTS = 10  # for a diameter or the axis; with fewer, the plane is left out or the fit's axis kept
_SHALLOWEST_CHORD = 0.3  # apex radii above the apex; lower chords meet the outline too flatly to show the axis
_LEAST_SPREAD = 0.02  # variance of the chords' heights, below which they give the axis no direction
# Apex radii to either side of a diameter whose points fix it: as far as a quartic follows a drop.
_EQUATOR_REACH, _PLANE_REACH = 0.7, 0.35


class Planes(NamedTuple):
    """In pixels. The gains turn errors of the outline into relative errors of d_e²/H."""

    table: np.ndarray
    apex_x: float
    apex_y: float
    angle: float
    de: float
    de_height: float
    inv_h: float  # the planes' weighted mean; NaN if none lies on the drop
    noise_gain: float  # for independent errors of the points
    bias_gain: float  # for a shift of the whole edge outward
    stretch_gain: float  # for a relative stretch along the axis


@subkernel
def measure_planes(fit: Fit, ratios: np.ndarray, equator: float, top: float) -> Planes:
    """The diameters below the height `top`. The fit says which points are dust, and about where to look.

    `ratios` is the `lookup`. `equator` and `top` are heights in apex radii.
    """
    table = np.empty((6, 5))
    apex_x, apex_y, angle, de, height, de_variance, apex_variance = _diameters(
        fit.shape, fit.trace, fit.points[WEIGHT], equator, top, table
    )
    return Planes(
        table[:_SLOPE], apex_x, apex_y, angle, de, height, *_weigh(ratios, table, de, de_variance, apex_variance)
    )


@subkernel
def _diameters(
    shape: Shape, trace: np.ndarray, weight: np.ndarray, equator: float, top: float, table: np.ndarray
) -> tuple[float, float, float, float, float, float, float]:
    unit, sin, cos = shape.radius, math.sin(shape.angle), math.cos(shape.angle)
    count = len(weight)
    r, z, squared, weights = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    for i in range(0, count, LANES):
        at = block(i, count)
        dx, dy = (trace[X, at] - shape.x) * (1 / unit), (trace[Y, at] - shape.y) * (1 / unit)
        r[at], z[at] = dx * cos + dy * sin, dx * sin - dy * cos
    offset, lean = _mirror_axis(r, z, weight)
    for i in range(0, count, LANES):
        at = block(i, count)
        across, z[at] = r[at] - offset - lean * z[at], (z[at] + lean * (r[at] - offset)) * (1 - lean * lean / 2)
        squared[at] = across * across * (1 - lean * lean / 2) ** 2
        r[at], weights[at] = squared[at] + z[at] * z[at], where(z[at] < top, weight[at], 0.0)
    terms = np.empty(5)
    # Near the apex the height is nearly linear in the squared distance from it, which `r` now holds.
    apex_variance = _local_polynomial(r, z, weight, 0.0, 1.0, 3, terms)
    apex = terms[0]
    de_variance = 4 * _local_polynomial(z, squared, weights, equator, _EQUATOR_REACH, 5, terms)
    t = 0.0
    for _ in range(4):
        slope = terms[1] + t * (2 * terms[2] + t * (3 * terms[3] + t * 4 * terms[4]))
        t -= slope / (2 * terms[2] + t * (6 * terms[3] + t * 12 * terms[4]))
    de = 2 * math.sqrt(terms[0] + t * (terms[1] + t * (terms[2] + t * (terms[3] + t * terms[4]))))
    de_height = equator + _EQUATOR_REACH * t - apex
    for k in range(5):
        height = apex + (8 + k) * de / 10
        table[DIAMETER, k] = math.nan
        if height < top and abs(t) < 0.5:
            variance = _local_polynomial(z, squared, weights, height, _PLANE_REACH, 5, terms)
            radius = math.sqrt(terms[0])
            table[DIAMETER, k], table[_SLOPE, k] = 2 * radius * unit, terms[1] / (2 * _PLANE_REACH * radius)
            table[_VARIANCE, k] = 4 * variance * (1 + table[_SLOPE, k] ** 2)
    x = shape.x + unit * (offset * cos + apex * sin)
    y = shape.y + unit * (offset * sin - apex * cos)
    return x, y, shape.angle + lean, de * unit, de_height * unit, de_variance, apex_variance


@subkernel
def _mirror_axis(r: np.ndarray, z: np.ndarray, weight: np.ndarray) -> tuple[float, float]:
    """The line r = offset + lean·z through the midpoints of the chords. Points run from left neck to right."""
    total = sum_z = sum_zz = sum_r = sum_rz = 0.0
    j = len(r) - 1
    for i in range(len(r)):
        if r[i] > 0 or z[i] < _SHALLOWEST_CHORD:
            break
        if weight[i] > 0:
            while j > i + 1 and (z[j - 1] > z[i] or weight[j] == 0):
                j -= 1
            if z[j] >= z[i] >= z[j - 1] and z[j] > z[j - 1] and r[j - 1] > 0:
                opposite = r[j - 1] + (r[j] - r[j - 1]) * (z[i] - z[j - 1]) / (z[j] - z[j - 1])
                share, middle = weight[i] * min(weight[j], weight[j - 1]), (r[i] + opposite) / 2
                total, sum_z, sum_zz = total + share, sum_z + share * z[i], sum_zz + share * z[i] * z[i]
                sum_r, sum_rz = sum_r + share * middle, sum_rz + share * middle * z[i]
    spread = total * sum_zz - sum_z * sum_z
    if not (total > _FEWEST_POINTS and spread > _LEAST_SPREAD * total * total):
        return 0.0, 0.0
    lean = (total * sum_rz - sum_z * sum_r) / spread
    return (sum_r - lean * sum_z) / total, lean


@kernel
def _local_polynomial(
    x: np.ndarray, y: np.ndarray, weight: np.ndarray, centre: float, half: float, size: int, terms: np.ndarray
) -> float:
    """Fit `size` terms in (x - centre)/half to the points within `half`. Returns the variance of the first."""
    s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = s8 = y0 = y1 = y2 = y3 = y4 = as_double(0)
    for i in range(0, len(x), LANES):
        at = block(i, len(x))
        t = (x[at] - centre) * (1 / half)
        if not any_of(abs(t) < 1):
            continue
        tt, value = t * t, y[at]
        w = where(tt < 1, weight[at] * (1 - tt * tt * tt * tt), 0.0)  # fading, so that no point enters with a jump
        w2, w4 = w * tt, w * tt * tt
        s0, s1, s2, s3, s4 = s0 + w, s1 + w * t, s2 + w2, s3 + w2 * t, s4 + w4
        s5, s6, s7, s8 = s5 + w4 * t, s6 + w4 * tt, s7 + w4 * tt * t, s8 + w4 * tt * tt
        y0, y1, y2, y3, y4 = y0 + w * value, y1 + w * t * value, y2 + w2 * value, y3 + w2 * t * value, y4 + w4 * value
    powers, moments = (s0, s1, s2, s3, s4, s5, s6, s7, s8), (y0, y1, y2, y3, y4)
    normal = np.empty((size, size))
    for a in range(size):
        for b in range(size):
            normal[a, b] = sum_of(powers[a + b])
    invert(normal)
    for a in range(size):
        terms[a] = 0.0 if sum_of(s0) >= _FEWEST_POINTS else math.nan
        for b in range(size):
            terms[a] += normal[a, b] * sum_of(moments[b])
    return normal[0, 0]


@subkernel
def _weigh(
    ratios: np.ndarray, table: np.ndarray, de: float, de_variance: float, apex_variance: float
) -> tuple[float, float, float, float]:
    """Look up each plane, and weight it by the inverse variance of the tension that it alone would give."""
    total = 0.0
    for k in range(5):
        s, slope = table[DIAMETER, k] / de, table[_SLOPE, k]
        table[INV_H, k], steepness = look_up(ratios, 8 + k, s)
        table[_STEEPNESS, k] = steepness
        # A wrong d_e or apex also moves the plane along the drop's sloping side.
        by_de, by_apex = 2 + steepness * (slope * (8 + k) / 5 - s), 2 * steepness * slope
        variance = steepness**2 * table[_VARIANCE, k] + by_de**2 * de_variance + by_apex**2 * apex_variance
        table[PLANE_WEIGHT, k] = 1 / variance if variance > 0 else math.nan
        total += table[PLANE_WEIGHT, k] if variance > 0 else 0.0
    inv_h = own = by_de = by_apex = bias = stretch = 0.0
    for k in range(5):
        share = table[PLANE_WEIGHT, k] = table[PLANE_WEIGHT, k] / total
        if share > 0:
            steepness, slope = share * table[_STEEPNESS, k], table[_SLOPE, k]
            inv_h += share * table[INV_H, k]
            own += steepness**2 * table[_VARIANCE, k]
            by_de += 2 * share + steepness * (slope * (8 + k) / 5 - table[DIAMETER, k] / de)
            by_apex += 2 * steepness * slope
            stretch -= steepness * slope * (8 + k) / 5
            bias += 2 * steepness * math.sqrt(1 + slope * slope)
    noise = math.sqrt(own + by_de**2 * de_variance + by_apex**2 * apex_variance) / de
    return inv_h if total > 0 else math.nan, noise, (bias + 2 * by_de - by_apex) / de, stretch
