"""From the outline as traced to the true one: the edge model on the drop and its needle, and the picture's stretch."""

import math
from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel, present
from dropshape.compiled.ahead import expect
from dropshape.compiled.blocks import block, two_at
from dropshape.compiled.lanes import LANES, as_integer, least, most
from dropshape.core.settings import Settings
from dropshape.methods.pendant.drop import Drop, drop_of, notes_of, seen_to
from dropshape.methods.pendant.fit import (
    APEX_X,
    APEX_Y,
    ARC,
    JACOBIAN,
    RESIDUAL,
    WEIGHT,
    Fit,
    Shape,
    fit_trace,
    level_with,
    on_axis,
)
from dropshape.methods.pendant.outline import close_span
from dropshape.methods.region import optics_of
from dropshape.physics.shapes.young_laplace import COS, SIN, STEP, R, arc_where
from dropshape.vision.edges.light import EdgeLight, corrected, is_alike
from dropshape.vision.edges.outlines import Outline, Patterns, find_patterns
from dropshape.vision.edges.rim import read_light
from dropshape.vision.edges.rim_unknowns import Surface
from dropshape.vision.edges.shared_light import SharedLight
from dropshape.vision.edges.subpixel import Y
from dropshape.vision.objects.lamp_image import lamp_image
from dropshape.vision.objects.needle_edge import lens_shrinkage, needle_outline, widened
from dropshape.vision.picture import Picture

_SIGHT_RADII = (0.01, 3.0)  # apex radii; past the neck the curve may flatten, and its sight radius grow without bound
_UNDONE = 0.01  # of a correction's own error: what the fit to the corrected points may leave undone
_GAS_DELTA_RHO = 550.0  # kg/m³: two liquids seldom differ by more
_IN_GAS, _OIL_IN_WATER = 1.36, 1.09  # usual ratios of refractive indices
GROSS_STRETCH = 0.03  # beyond it, the tension is off by a tenth or more, and no error bar holds
_LINEAR_STRETCH, _MOST_STRETCH = 0.015, 0.5  # a larger stretch is undone and measured again; one beyond is none


class Stretch(NamedTuple):
    """How much too tall the picture is, if the drop is Laplacian. Relative."""

    amount: float = 0.0
    error: float = math.inf  # 95 %
    waves: float = math.inf  # RMS of the smooth misfit that it leaves, px


class Lighting(NamedTuple):
    """What the rig does to this drop's picture. The frames of a series share it while it holds."""

    edge: EdgeLight = EdgeLight()
    shrinkage: float = 0.0  # of the needle, by the lens
    stretch: Stretch = Stretch()
    lamp_image: float = 0.0  # the lit share of the equator
    found: SharedLight | None = None  # on this drop or an earlier frame's; `edge` may be the series' instead

    def holds_for(self, drop: Drop) -> bool:
        return self.found is not None and is_alike(drop.blur, drop.radius, self.found.blur, self.found.size)


def find_lighting(picture: Picture, drop: Drop, settings: Settings) -> tuple[Drop, Lighting]:
    """The drop on its true edge, and the lighting that puts it there."""
    (body, patterns), surface = _body(drop.fit), Surface()
    stretch = _stretch(drop, patterns)
    # A drawn line hides the light, and under a gross stretch no curve fits, so the normals are wrong.
    if drop.is_marked or abs(stretch.amount) - stretch.error > GROSS_STRETCH:
        edge = EdgeLight(gamma=picture.gamma)
        return drop, Lighting(edge, 0.0, stretch, 0.0, SharedLight(edge, drop.blur, drop.radius))
    needle, shrinkage, lit_share = _needle_and_lamp(picture, drop)
    if settings.drop is not None or settings.delta_rho is not None:
        delta_rho = settings.densities.difference.value
        surface = Surface(reflection(drop, delta_rho)[0], delta_rho <= _GAS_DELTA_RHO)
    edge = read_light(picture, body, optics_of(settings), drop.polarity, patterns, needle, surface)
    true = on_true_edge(drop, edge, shrinkage)
    stretch = _stretch(true, _body(true.fit)[1]) if edge.corrects else stretch
    return true, Lighting(edge, shrinkage, stretch, lit_share, SharedLight(edge, drop.blur, drop.radius, shrinkage))


def reflection(drop: Drop, delta_rho: float) -> tuple[bool, float]:
    """Whether the drop is likely to reflect totally, and its likely refractive index over its surroundings'.

    The phase with the lower index does: a bubble, which rises, or water that hangs in a lighter oil.
    """
    in_gas = delta_rho > _GAS_DELTA_RHO
    total, ratio = (math.cos(drop.angle) < -0.5) == in_gas, _IN_GAS if in_gas else _OIL_IN_WATER
    return total, 1 / ratio if total else ratio


@kernel
def _body(fit: Fit) -> tuple[Outline, Patterns | None]:
    outline = _outline(fit)
    return outline, find_patterns(outline, fit.points[RESIDUAL], fit.points[JACOBIAN:])


@kernel
def _needle_and_lamp(picture: Picture, drop: Drop) -> tuple[Outline, float, float]:
    """The needle's outline, which is empty if there is none; its shrinkage; and the `lamp_image`."""
    fit, outline = drop.fit, needle_outline(picture, drop.needle, drop.polarity, drop.blur)
    x, y = level_with(fit, drop.end / 2)
    shrinkage, equator = lens_shrinkage(picture, drop.needle, outline, x, y), arc_where(fit.profile, COS, 0.0, 0.0)
    if not (equator < drop.end and drop.polarity > 0):
        return outline, shrinkage, 0.0
    x, y = level_with(fit, equator)
    return outline, shrinkage, lamp_image(picture, x, y, fit.shape.angle, drop.half_width)


@kernel
def _outline(fit: Fit) -> Outline:
    """Seen from the side, a body of revolution curves along the line of sight with the radius r / sin φ."""
    rows, points, count = fit.profile, fit.points, fit.points.shape[1]
    at_rows, radii, normals = np.empty(len(rows)), np.empty(count), np.empty((2, count))
    for k in range(1, len(rows)):
        at_rows[k] = fit.shape.radius * min(max(rows[k, R] / abs(rows[k, SIN]), _SIGHT_RADII[0]), _SIGHT_RADII[1])
    for i in range(0, count, LANES):
        at = block(i, count)
        place = least(len(rows) - 1, most(1, abs(points[ARC, at]) * (1 / STEP)))
        k = least(as_integer(place), len(rows) - 2)
        here, following = two_at(at_rows, k)
        radii[at] = here + (place - k) * (following - here)
        normals[0, at], normals[1, at] = -points[JACOBIAN + APEX_X, at], -points[JACOBIAN + APEX_Y, at]
    return Outline(fit.trace, normals, radii, points[WEIGHT])


@kernel
def on_true_edge(drop: Drop, edge: EdgeLight, shrinkage: float) -> Drop:
    """A traced drop, in that light and with that shrinkage of its needle."""
    fit, needle = drop.fit, widened(drop.needle, edge, shrinkage)
    if len(edge.log_rim):
        (x, y), (_, _, radius, bond, angle) = on_axis(fit.shape, -edge.shift), fit.shape
        start, trace = Shape(x, y, radius + edge.shift, bond, angle), corrected(_outline(fit), edge)
        found = fit_trace(
            start, fit.profile, trace, fit.points[ARC], close_span(drop, _UNDONE * edge.bias), fit.stride, fit.faintest
        )
        if found is None:
            return drop
        fit = present(found)
    return drop_of(fit, seen_to(drop, drop.end), needle, notes_of(drop))


def _stretch(drop: Drop, patterns: Patterns | None) -> Stretch:
    found, undone, fit = Stretch(), 1.0, drop.fit
    for repeated in range(6):
        if patterns is None:
            break
        step, error = patterns.stretch, patterns.stretch_error
        undone *= 1 + step
        found = Stretch(undone - 1, error, patterns.waves)
        if not (
            max(_LINEAR_STRETCH, error) < abs(step) * (10 if repeated else 1) and abs(found.amount) < _MOST_STRETCH
        ):
            break
        trace, span = fit.trace.copy(), close_span.py_func(drop, 0.0)  # type: ignore[attr-defined]
        trace[Y] = fit.shape.y + (trace[Y] - fit.shape.y) / (1 + step)
        if not (flatter := fit_trace(fit.shape, fit.profile, trace, fit.points[ARC], span, fit.stride, fit.faintest)):
            break
        fit, patterns = flatter, _body(flatter)[1]
    return found if abs(found.amount) < _MOST_STRETCH else Stretch()


expect(_needle_and_lamp, on_true_edge, _body)
