"""From the half-height points of an outline to its true edge, where the rim mirrors the lamp or the camera has a gamma.

    light = read_light(picture, outline, optics, polarity)    # costly; `is_alike` says how long it serves
    trace = corrected(outline, light)                         # then fit the curve again

An edge is moved only on its own evidence or on a rig's: a flat silhouette stays where it is.
"""

import math
from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel
from dropshape.vision.edges.light import HIDDEN_BLURS, EdgeLight
from dropshape.vision.edges.optics import Optics
from dropshape.vision.edges.outlines import NO_OUTLINE, NO_PATTERNS, Outline, Patterns
from dropshape.vision.edges.profile.stacks import OFF_CENTRE, VALUE, WEIGHT, stack_profiles
from dropshape.vision.edges.rim_fit import fit_rim
from dropshape.vision.edges.rim_unknowns import Surface, foreknown
from dropshape.vision.edges.subpixel import BLUR, CLIPPED, SKEW, X, Y
from dropshape.vision.picture import Picture
from dropshape.vision.robust import solve

_FEWEST_POINTS, _FEWEST_ON_NEEDLE = 60, 10
_MOST_CLIPPED = 0.2  # of the edge; overexposure hides the profile's top
_SLIGHTEST_SKEW, _SLIGHTEST_BLURRING = 0.004, 0.015  # of the blur: an edge that is plainer is not looked into
_QUICK_POINTS, _QUICK_BINS, _PLAIN_MISFIT = 600, 25, 0.001  # nor is one within this of a blurred step
_QUICK_MISFIT = 22.0  # χ²; a plain edge leaves about 9, since `_PLAIN_MISFIT` is allowed on top of its noise
_SLIGHTEST_CORNER, _SLIGHTEST_RIM = 0.02, 0.01  # px
_WIDEST_BLUR = 0.08  # of the sight radius; the profile of a smaller body is no longer that of an edge
_FAR_WIDER = 3.0  # times the rim that the lamp's image allows: such a shoulder may be a lens's fault
_LAMP_IMAGE_ERROR = 0.4  # of the rim's width that the lamp's image gives, since the refractive index is a guess
_HIDDEN_LAMP_DEG = 12.0  # see `hidden_rim`


class _Means(NamedTuple):
    """Over the points of an outline that have weight. The errors are standard ones, from neighbours' differences."""

    points: int
    radius: float
    clipped: float
    blur: float
    blur_error: float
    skew: float
    skew_error: float


def read_light(
    picture: Picture,
    body: Outline,
    optics: Optics,
    polarity: float,
    patterns: Patterns | None = None,
    needle: Outline = NO_OUTLINE,
    surface: Surface = Surface(),  # noqa: B008 - a tuple
) -> EdgeLight:
    """Fit the edge model to a body and the needle that holds it, which share the lamp and the camera."""
    edge, on_needle = _means(body), _means(needle)
    if edge.points < _FEWEST_POINTS:
        return EdgeLight(gamma=picture.gamma)
    blur, radius = edge.blur, edge.radius
    if polarity < 0 or edge.clipped > _MOST_CLIPPED or not 0 < blur < _WIDEST_BLUR * radius:
        return EdgeLight(blur, radius, gamma=picture.gamma)
    if on_needle.points < _FEWEST_ON_NEEDLE:
        needle, on_needle = NO_OUTLINE, edge
    if _leaves_edges_alone(optics, radius):
        return EdgeLight(blur, radius, knows_lamp=True, from_rig=True, gamma=picture.gamma)
    cornered = has_corners(patterns, radius)
    if not (optics.lamp_deg or cornered or _looks_uneven(edge, on_needle) or _looks_misshapen(picture, body, blur)):
        return EdgeLight(blur, radius, gamma=picture.gamma)
    known = foreknown(optics, picture.gamma, cornered, surface)
    return fit_rim(picture, (body, needle), patterns or NO_PATTERNS, known, blur, radius, cornered)


def has_corners(patterns: Patterns | None, radius: float) -> bool:
    return patterns is not None and patterns.corners > max(1.5 * patterns.corners_error, _SLIGHTEST_CORNER / radius)


def hidden_rim(
    light: EdgeLight, blur: float, radius: float, lamp_deg: float | None = None, total: bool = False
) -> float:
    """How far a rim that does not show may have moved the edge, px at 95 %, on a body of that sight radius.

    A shoulder much narrower than the blur leaves no trace, and a `total` reflection leaves none at any width.
    `lamp_deg` is what other signs say of the lamp; with none, it is an ordinary backlight.
    """
    width = _rim_width(radius, _HIDDEN_LAMP_DEG if lamp_deg is None else lamp_deg)
    if total and lamp_deg is not None and not light.from_rig:
        return light.rim - width if light.rim > _FAR_WIDER * width else max(width - light.rim, 0.0)
    if total and lamp_deg is not None and light.lamp_deg:  # as when the ball stood in air, and the bubble is in water
        apart = max(abs(width - _rim_width(radius, light.lamp_deg)), width - light.rim)
        return apart if apart > _LAMP_IMAGE_ERROR * width else 0.0
    return 0.0 if light.knows_lamp else min(width, HIDDEN_BLURS * blur)


def _leaves_edges_alone(optics: Optics, radius: float) -> bool:
    """Whether a rig has shown a lamp too small to matter, and a camera whose only fault is undone."""
    pointlike = bool(optics.lamp_deg) and _rim_width(radius, max(optics.lamp_deg)) < _SLIGHTEST_RIM
    return pointlike and optics.gamma_error is not None and not optics.sharpening


def _rim_width(radius: float, lamp_deg: float) -> float:
    return radius * (1 - math.cos(math.radians(lamp_deg) / 2))


def _looks_misshapen(picture: Picture, body: Outline, blur: float) -> bool:
    """Whether the mean profile is other than a blurred step. A gamma and a rim can cancel each other's skew."""
    some, reach = slice(None, None, 1 + len(body.weight) // _QUICK_POINTS), 3.5 * blur + 1
    points = np.concatenate([body.trace[X : Y + 1, some], body.normals[:, some], [(body.weight[some] > 0.5) - 1]])
    (bins,), first, step = stack_profiles(picture, np.ascontiguousarray(points), 1, -reach, reach, _QUICK_BINS)
    z = (first + step * (np.arange(_QUICK_BINS) + bins[:, OFF_CENTRE])) / blur
    rise, slope = np.array([math.erf(one / math.sqrt(2)) / 2 for one in z.tolist()]), np.exp(-z * z / 2)
    rows, values = np.array([z * 0 + 1, rise, slope, z * slope]), -bins[:, VALUE]
    weight = bins[:, WEIGHT] / (1 + bins[:, WEIGHT] * _PLAIN_MISFIT**2)
    left = values + solve(rows, values, weight, np.full(len(rows), 1e-6), np.empty((len(rows), len(rows)))) @ rows
    return bool(weight @ (left * left) > _QUICK_MISFIT)


def _looks_uneven(body: _Means, needle: _Means) -> bool:
    """Whether an edge is lopsided or the needle's is sharper, beyond noise: a quick test that spares the fit."""
    if any(abs(edge.skew) > 3 * edge.skew_error + _SLIGHTEST_SKEW * body.blur for edge in (body, needle)):
        return True
    return (
        body.blur - needle.blur > 3 * math.hypot(body.blur_error, needle.blur_error) + _SLIGHTEST_BLURRING * body.blur
    )


@kernel
def _means(outline: Outline) -> _Means:
    trace, _, sight_radius, weight = outline
    count, last = 0, 0
    radius = clipped = blur = skew = blur_steps = skew_steps = 0.0
    for i in range(len(weight)):
        if weight[i] > 0.5:
            last = last if count else i
            radius, clipped = radius + sight_radius[i], clipped + trace[CLIPPED, i]
            blur, blur_steps = blur + trace[BLUR, i], blur_steps + (trace[BLUR, i] - trace[BLUR, last]) ** 2
            skew, skew_steps = skew + trace[SKEW, i], skew_steps + (trace[SKEW, i] - trace[SKEW, last]) ** 2
            count, last = count + 1, i
    blur_error, skew_error = math.sqrt(blur_steps / 2) / count, math.sqrt(skew_steps / 2) / count
    return _Means(count, radius / count, clipped / count, blur / count, blur_error, skew / count, skew_error)
