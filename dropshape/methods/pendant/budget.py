"""What the light and the camera leave uncertain of a pendant drop's tension."""

import math
from typing import NamedTuple

from dropshape.core.record import Measurement
from dropshape.methods.pendant.observation import PendantObservation
from dropshape.methods.pendant.true_edge import reflection
from dropshape.vision.edges.rim import hidden_rim
from dropshape.vision.objects.lamp_image import lamp_from_image

_LAMP_IMAGES = (0.03, 0.99)  # lit shares of the equator that may be the lamp's image


class Budget(NamedTuple):
    """Relative 95 % half-widths of the tension."""

    edge: float  # from shifts of the drop's edge and the needle's
    stretch: float  # from a stretch that the outline shows
    lamp_deg: float  # the lamp's half-angle, by any sign; 0 with none


def light_budget(
    record: Measurement, seen: PendantObservation, needle: float, by_shift: float, by_stretch: float
) -> Budget:
    """`needle` is the share of the needle's edges. The last two are the result's gains."""
    drop, traced, errors, (edge, _, stretch, lamp_image, _) = seen.drop, seen.traced, seen.errors, seen.lighting
    assert drop and traced and errors
    (_, _, radius, bond, _), (_, _, traced_radius, traced_bond, _) = drop.fit.shape, traced.fit.shape
    total, index = reflection(drop, record.delta_rho_kg_m3 or 0)
    lamp_deg = lamp_from_image(lamp_image, index) if _LAMP_IMAGES[0] < lamp_image < _LAMP_IMAGES[1] else None
    by_rim = abs(by_shift)
    if edge.shift > edge.bias and traced_bond > 0:  # a rim narrows toward the neck, and so bends the outline too
        by_rim = max(by_rim, abs(math.log((radius / traced_radius) ** 2 * traced_bond / bond)) / edge.shift)
    by_light = math.hypot(edge.bias, hidden_rim(edge, drop.blur, radius, lamp_deg, total)) * by_rim
    by_edges = math.hypot(errors.edge_bias * by_shift, by_light, edge.oval / radius * by_stretch, needle)
    shown = abs(stretch.amount) if abs(stretch.amount) > stretch.error else 0.0
    return Budget(by_edges, abs(shown * by_stretch), max(lamp_deg or 0.0, record.lamp_deg or 0.0))
