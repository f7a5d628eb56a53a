"""From the outline as traced to the true one: the edge model on a drop in its tube."""

import math

import numpy as np

from dropshape.methods.spinning.fit import (
    ACROSS,
    ALONG,
    JACOBIAN,
    OFFSET,
    PRIOR,
    WEIGHT,
    Fit,
    fit_shape,
)
from dropshape.methods.spinning.outline import Drop
from dropshape.physics.shapes.spinning_drop import correction
from dropshape.vision.edges.light import EdgeLight, corrected, is_alike
from dropshape.vision.edges.optics import Optics
from dropshape.vision.edges.outlines import Outline
from dropshape.vision.edges.rim import read_light
from dropshape.vision.edges.rim_unknowns import Surface
from dropshape.vision.edges.shared_light import SharedLight
from dropshape.vision.picture import Picture

_TUBE_LAMP_ERROR = 0.2  # relative: a tube is a lens, through which the drop sees the lamp otherwise than a ball did
_FINEST = 0.02  # px, of the fit


def lit_drop(picture: Picture, drop: Drop, optics: Optics, last: SharedLight | None = None) -> SharedLight:
    """`last` is that of the frame before."""
    if last and is_alike(drop.blur, drop.shape.radius, last.blur, last.size):
        return last
    index = max(drop.shape.magnification, 1.0)
    lamp = tuple(math.degrees(math.asin(math.sin(math.radians(angle)) / index)) for angle in optics.lamp_deg)
    in_tube = optics._replace(lamp_deg=lamp, lamp_error=math.hypot(optics.lamp_error, _TUBE_LAMP_ERROR))
    light = read_light(picture, _outline(drop.fit), in_tube, drop.polarity, surface=Surface(between_liquids=True))
    return SharedLight(light, drop.blur, drop.shape.radius)


def on_true_edge(drop: Drop, light: EdgeLight) -> Drop | None:
    """The drop fitted again to its corrected points; None if that fails."""
    if not light.corrects:
        return drop
    fit = fit_shape(drop.shape, drop.fit.rows, corrected(_outline(drop.fit), light), drop.fit.points[PRIOR], _FINEST)
    return drop._replace(fit=fit) if fit else None


def _outline(fit: Fit) -> Outline:
    """With u the radius over the equator's and k = 1/(2f), the sight radius is the equator's over 1 + k·(1 - u²).

    The tube widens a rim as it does the drop. It also bends the caps, so their residuals say nothing of the lamp.
    """
    shape, points = fit.shape, fit.points
    across = -points[JACOBIAN + OFFSET]
    along = np.copysign(np.sqrt(np.maximum(1 - across * across, 0.0)), points[ALONG])
    cos, sin = math.cos(shape.angle), math.sin(shape.angle)
    k = 1 / (2 * correction(shape.aspect)) if shape.aspect > 1 else 0.0
    radii = shape.true_radius / (1 + k * np.maximum(1 - (points[ACROSS] / shape.radius) ** 2, 0.0))
    normals = np.array([along * cos - across * sin, along * sin + across * cos])
    widened = radii * np.hypot(along, shape.magnification * across)
    return Outline(fit.trace, normals, widened, points[WEIGHT])
