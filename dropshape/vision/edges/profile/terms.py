"""The brightness across the edge of a smooth body before a lamp, as a camera stores it.

At the depth x inside the true edge, a ray grazes the surface at α = √(2x/ρ), where ρ is the radius of curvature along
the line of sight, and is turned by 2α. It meets a lamp of half-angle θ as long as α < θ/2. So a shoulder of the width
w = ρ·(1 - cos(θ/2)) lines the edge, as bright as the surface reflects. Near grazing, Fresnel's reflectance is
exp(-k·α) to within 0.02: k is 6 for a liquid in air, about 10 for oil in water, and 0 for total reflection.
The lens blurs this, and the camera applies its gamma and then its unsharp mask.
"""

import math

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import whole
from dropshape.compiled.lane_math import exp, log, normal_distribution
from dropshape.compiled.lanes import LANES, Lanes, any_of, as_single, least, most, sqrt

# A profile's terms. Lengths are in px. Among the derivatives by them, the first place is the profile's own.
BRIGHTNESS = 0
SHARPENING, MASK_GROWTH = 1, 2  # the unsharp mask's amount, and that times ln of how much wider it is than assumed
KURTOSIS = 3  # the blur's excess: -1 for the disc of a defocused lens, which is much like a narrow shoulder
OFFSET = 4  # where a plain edge would pass as much light, outside the edge points; see `rim_shift`
VARIANCE, LOG_WIDTH = 5, 6  # of the lens's Gaussian, and of the shoulder
LOG_FADE = 7  # of k·θ/2
GLOSS = 8  # the reflectance at the very edge
SOFTNESS = 9  # the blur of the shoulder's end, over its width: a lamp has no sharp border
HALO, HALO_WIDTH = 10, 11  # the share of the light that the lens scatters widely, and ln of how widely
DARK, LIGHT, SLOPE = 12, 13, 14  # the stored levels, and their relative gain for each px outward
EXPONENT = 15  # one over the gamma
# The last four are left out of a fit that has no use for them.
STEADY = 16  # the share of the gloss that does not fade, as on a metal
CORE, CORE_DEPTH, CORE_SOFTNESS = 17, 18, 19  # the light that a clear drop lets through, behind its dark rim
TERMS = 20

_STEPS = 4  # in which the shoulder fades
# A profile is a sum of plain edges: the shoulder's steps, the body's own edge, and the core's.
_OUTER = _STEPS + 1
# Each has a height, a depth, the height's derivatives, a blur of its own, and one over its whole blur.
_HEIGHT, _DEPTH, _BY_FADE, _BY_GLOSS, _BY_STEADY, _SOFT, _SHARPNESS = range(7)
_HALO_BLURS = 2.5  # the halo's usual half-width
_DARKEST = 0.002  # of the light level; the gamma curve is infinitely steep at 0
_SHARPEST = 0.05  # px², a little less than a pixel's own variance
_FLATTEST = 0.05  # exponent; lanes that stand for no sector have none


@subkernel
def _blurred_step(x: Lanes, sharpness: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """A unit step's level at `x`, its slope, and twice the level's derivative by the blur's variance."""
    z = x * sharpness
    rise, density = normal_distribution(z)
    return rise, density * sharpness, -density * z * sharpness * sharpness


@subkernel
def _lay_edges(terms: np.ndarray, variance: Lanes, edges: np.ndarray) -> tuple[Lanes, Lanes, Lanes]:
    """Returns the derivatives of the light that the shoulder adds, as a shift, by the fade, the gloss and STEADY."""
    each = whole(0)
    width, fade, gloss, steady = (
        exp(terms[LOG_WIDTH, each]),
        exp(terms[LOG_FADE, each]),
        terms[GLOSS, each],
        terms[STEADY, each],
    )
    left, decay = as_single(1), exp(fade * (-1 / _STEPS))
    lost_by_fade = lost_by_gloss = lost_by_steady = as_single(0)
    for j in range(_STEPS + 1):
        start, end, after = j / _STEPS, min(j + 1, _STEPS) / _STEPS, left * decay * (j < _STEPS)
        spread = (end - start) * (end - start) / 12
        middle = (start + end) / 2 - least(fade, 10.0) * spread
        by_steady, depth = (j == _STEPS) - (left - after), width * (middle * middle + spread)
        by_gloss, by_fade = left - after + steady * by_steady, fade * (after * end - left * start)
        by_fade, by_steady = gloss * (1 - steady) * by_fade, gloss * by_steady
        soft = depth * terms[SOFTNESS, each] if j == _STEPS else 2 * math.sqrt(spread) * width * middle
        edges[j, _HEIGHT, each], edges[j, _DEPTH, each], edges[j, _SOFT, each] = gloss * by_gloss, depth, soft
        edges[j, _BY_FADE, each], edges[j, _BY_GLOSS, each], edges[j, _BY_STEADY, each] = by_fade, by_gloss, by_steady
        edges[j, _SHARPNESS, each], left = 1 / sqrt(variance + soft * soft), after
        lost_by_fade, lost_by_gloss = lost_by_fade + by_fade * depth, lost_by_gloss + by_gloss * depth
        lost_by_steady += by_steady * depth
    for part in range(_SHARPNESS):
        edges[_OUTER, part, each] = 0
    edges[_OUTER, _HEIGHT, each], edges[_OUTER, _BY_GLOSS, each] = 1 - gloss, -1
    edges[_OUTER, _SHARPNESS, each] = 1 / sqrt(variance)
    return lost_by_fade, lost_by_gloss, lost_by_steady


@kernel
def draw_profiles(terms: np.ndarray, first: float, step: float, profiles: np.ndarray) -> None:
    """From `terms` (TERMS, lanes of sectors), fill `profiles` (bins, TERMS, lanes): the brightness before sharpening,
    and its derivatives by the terms from OFFSET on."""
    each, edges = whole(0), np.empty((_OUTER + 1, _SHARPNESS + 1, LANES), np.float32)
    variance = most(terms[VARIANCE, each], _SHARPEST)
    lost_by_fade, lost_by_gloss, lost_by_steady = _lay_edges(terms, variance, edges)
    lost = terms[GLOSS, each] * lost_by_gloss
    core, core_depth, core_softness = terms[CORE, each], terms[CORE_DEPTH, each], terms[CORE_SOFTNESS, each]
    core_soft, has_core = core_softness * core_depth, any_of(core > 0)
    core_sharpness = 1 / sqrt(variance + core_soft * core_soft)
    exponent, low, scattered = (
        most(terms[EXPONENT, each], _FLATTEST),
        most(terms[DARK, each], _DARKEST),
        terms[HALO, each],
    )
    log_dark = log(low) / exponent
    dark, halo_width = exp(log_dark), _HALO_BLURS * sqrt(variance) * exp(terms[HALO_WIDTH, each])
    for i in range(len(profiles)):
        x = first + i * step - terms[OFFSET, each]
        sharp = slopes = by_variance = by_width = by_fade = by_gloss = by_steady = by_softness = as_single(0)
        for j in range(_OUTER + 1):
            inward, soft, height = edges[j, _DEPTH, each] - lost, edges[j, _SOFT, each], edges[j, _HEIGHT, each]
            rise, slope, widening = _blurred_step(x + inward, edges[j, _SHARPNESS, each])
            slope, widening = height * slope, height * widening
            sharp, slopes, by_variance = sharp + height * rise, slopes + slope, by_variance + widening
            by_width += slope * inward + widening * soft * soft
            by_fade, by_gloss = by_fade + edges[j, _BY_FADE, each] * rise, by_gloss + edges[j, _BY_GLOSS, each] * rise
            by_steady += edges[j, _BY_STEADY, each] * rise
            by_softness = widening * soft * edges[j, _DEPTH, each] if j == _STEPS else by_softness
        rise, slope, widening = as_single(1), as_single(0), as_single(0)
        if has_core:
            rise, slope, widening = _blurred_step(x + core_depth, core_sharpness)
        sharp, by_variance = sharp + core * (1 - rise), by_variance - core * widening
        slope, widening = -core * slope, -core * widening * core_soft
        wide = 1 / sqrt(x * x + halo_width * halo_width)
        halo = (1 + x * wide) / 2 - sharp
        share, level = sharp + scattered * halo, terms[LIGHT, each] * (1 + terms[SLOPE, each] * x)
        light = most(dark + (1 - dark) * share, dark / 2)
        log_light = log(light)
        value = exp(exponent * log_light)
        steepness = level * exponent * value / light
        gain, by_dark = steepness * (1 - dark) * (1 - scattered), steepness * (1 - share) * dark / exponent
        halo_slope = steepness * (1 - dark) * scattered * wide * (1 - x * wide * x * wide) / 2
        profiles[i, BRIGHTNESS, each], profiles[i, OFFSET, each] = level * value, -gain * (slopes + slope) - halo_slope
        profiles[i, VARIANCE, each] = (gain * by_variance - halo_slope * x / variance) / 2
        profiles[i, LOG_WIDTH, each], profiles[i, SOFTNESS, each] = gain * by_width, gain * by_softness
        profiles[i, LOG_FADE, each] = gain * (by_fade - slopes * lost_by_fade)
        profiles[i, GLOSS, each] = gain * (by_gloss - slopes * lost_by_gloss)
        profiles[i, STEADY, each] = gain * (by_steady - slopes * lost_by_steady)
        profiles[i, CORE, each], profiles[i, CORE_SOFTNESS, each] = gain * (1 - rise), gain * widening * core_depth
        profiles[i, CORE_DEPTH, each] = gain * (slope + widening * core_softness)
        profiles[i, HALO, each], profiles[i, HALO_WIDTH, each] = steepness * (1 - dark) * halo, -halo_slope * x
        profiles[i, DARK, each], profiles[i, LIGHT, each], profiles[i, SLOPE, each] = by_dark / low, value, value * x
        profiles[i, EXPONENT, each] = level * value * log_light - by_dark * log_dark
