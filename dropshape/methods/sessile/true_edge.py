"""From the outline as traced to the true one. A drop's rim mirrors the lamp, and so passes for the background.

The rim's width goes with the drop's radius of curvature along the line of sight, and it moves the angle as cot θ.
The shared edge model costs more than all the rest, so it is asked only where the angle or the sizes need it.
"""

import math

import numpy as np

from dropshape.methods.sessile.angles import Angles, measure_angles
from dropshape.methods.sessile.contacts.baseline import HANDS, Baseline
from dropshape.methods.sessile.fit import APEX_X, APEX_Y, ARC, JACOBIAN, RESIDUAL, Fit
from dropshape.methods.sessile.observation import SessileObservation
from dropshape.methods.sessile.outline import Edge, Tracer, middle
from dropshape.vision.edges.light import corrected
from dropshape.vision.edges.optics import Optics
from dropshape.vision.edges.outlines import Outline, Patterns, find_patterns
from dropshape.vision.edges.rim import read_light
from dropshape.vision.edges.subpixel import CONTRAST, X, Y

_WIDEST_RIM = 0.03  # of the sight radius: that of a lamp 28° wide to either side
_NARROWEST_RIM, _NARROWEST_RIM_PX = 3.0, 4.0  # of the blur, and px: a camera's sharpening makes a narrower halo
_FAINTEST_RIM = 0.2  # of the edge's contrast
_TIP_PX = 20.0  # how far from the curve's end the dark body's is sought
_UNSURE = 0.3  # of what a bright rim adds to the angle
_ROUGHER = math.radians(3)  # than the dark body: what is less sure is not its rim
_PROBES = 20
_CLEAR_OF_SAMPLE = 6.0  # of the blur: nearer the baseline, the sample spoils the edge's profile
_USUAL_RIM, _WIDEST_HIDDEN_RIM = 0.001, 0.015  # of the sight radius
# A rim that is lit by way of the sample is as bright as the sample mirrors, which lies anywhere from 0 to 1.
_BY_THE_SAMPLE = 0.5
_DENTS_SHOW = math.radians(70)  # a square lamp dents the outline at 45°, which a flatter drop's fit takes up
_PLAIN_EDGE, _PLAIN_PX = 0.02, 0.02  # of the blur, and px of waves: an outline with less of both shows no rim
_MATTERS = math.radians(0.05)  # a rim that cannot move the angle by this much is not looked into for its sake


def on_true_edge(seen: SessileObservation, tracer: Tracer, optics: Optics, wants_sizes: bool) -> SessileObservation:
    edge, baseline, angles = seen.edge, seen.baseline, seen.angles
    if not (edge and baseline and angles):
        return seen
    true = _outside_bright_rim(edge, tracer, angles)
    outer = true and measure_angles(true, baseline, seen.needle_at)
    # A horizon or a speck just above a lens passes for a rim at the apex, but is no drop's outline further down.
    if true and outer and max(outer.errors) < max(angles.errors) + _ROUGHER:
        # Such a rim narrows to nothing at the contacts, which its curve would overshoot.
        start, end = (
            _tip(tracer, side.point, hand, baseline.up) for side, hand in zip(angles.sides, HANDS, strict=True)
        )
        moved = [_UNSURE * (new.angle - old.angle) for new, old in zip(outer.sides, angles.sides, strict=True)]
        errors = math.hypot(outer.errors[0], moved[0]), math.hypot(outer.errors[1], moved[1])
        return seen._replace(edge=true, angles=outer.with_contacts(start, end)._replace(errors=errors))
    angle, curvature = (sum(values) / 2 for values in zip(*((s.angle, s.curvature) for s in angles.sides), strict=True))
    moves_angle = max(edge.bias * curvature, _USUAL_RIM) * abs(math.cos(angle)) > _MATTERS * math.sin(angle)
    if angles.fit is None or not (moves_angle or wants_sizes):
        return seen
    if edge.bias < _PLAIN_EDGE * edge.blur and angles.fit.waves < _PLAIN_PX and not optics.lamp_deg:
        return seen
    body, patterns = _traced_again(edge, tracer, angles, angles.fit, baseline.up)
    light = read_light(tracer.picture, body, optics, tracer.polarity, patterns)
    # A horizon behind a thin lens can mislead the model.
    if not (light.corrects and abs(light.shift) < _WIDEST_HIDDEN_RIM * light.radius):
        return seen

    def measured(true: Edge, line: Baseline = baseline) -> Angles:
        return measure_angles(true, line, seen.needle_at) or angles

    if moves_angle and angle < math.pi / 2:
        # Were the reflection without a rim, the baseline would lie higher by half the shift.
        trace, raised = (
            corrected(body, light),
            baseline.raised(_BY_THE_SAMPLE * light.shift / 2 * (baseline.basis == "reflection")),
        )
        true = edge._replace(points=trace[X] + 1j * trace[Y])
        return seen._replace(edge=true, baseline=raised, angles=measured(true, raised))
    # The model's shifts are not those of a flank that faces the sample, and would turn it. Their mean does not.
    table = angles.fit.table_of(edge.points)
    shifts = -light.shift / light.radius * angles.fit.sight_radii(table[ARC])
    shifts = shifts * (table[JACOBIAN + APEX_X] + 1j * table[JACOBIAN + APEX_Y])
    larger = measured(edge._replace(points=edge.points + shifts)) if wants_sizes else angles
    if moves_angle:
        return seen._replace(
            angles=measured(edge._replace(points=edge.points + _BY_THE_SAMPLE * shifts))._replace(sizes=larger.sizes)
        )
    return seen._replace(angles=angles._replace(sizes=larger.sizes))


def _outside_bright_rim(edge: Edge, tracer: Tracer, angles: Angles) -> Edge | None:
    """Seen from above, a sample is dimmer than the lamp that the rim mirrors. The rim's outer edge is the drop's."""
    nearest = max(_NARROWEST_RIM * edge.blur, _NARROWEST_RIM_PX)
    reach = (_WIDEST_RIM * angles.sizes.sight_radius - nearest) / 2
    if reach < 1 or tracer.polarity < 0:
        return None
    curve = angles.curve
    normals = 1j * (np.append(curve[1:], curve[-1]) - np.append(curve[0], curve[:-1]))
    normals /= np.abs(normals) + 1e-12
    tracer, top = (
        tracer._replace(polarity=-1.0, faintest=_FAINTEST_RIM * edge.contrast),
        slice(len(curve) // 4, -len(curve) // 4),
    )
    stride = 1 + int(edge.width / 2 / _PROBES)
    probes, _ = tracer.near((curve + (nearest + reach) * normals)[top], 1, reach, stride)
    if len(probes) * stride < 0.6 * abs(curve[top][-1] - curve[top][0]):
        return None
    offsets = np.abs(probes[:, None] - edge.points).min(axis=1)
    width = middle(offsets)
    if width < nearest or middle(np.abs(offsets - width)) > 0.15 * width:
        return None
    points, trace = tracer.near(curve + 0.7 * width * normals, 1, 0.6 * width, edge.stride)
    return edge._replace(points=points, contrast=middle(trace[CONTRAST]))


def _tip(tracer: Tracer, point: complex, hand: int, up: complex) -> complex:
    """Where the dark body ends along the baseline, near a point of it."""
    outward = -1j * hand * up
    points, _ = tracer.near(point + up * np.array([2.0, -2.0]), hand, _TIP_PX)
    return point + outward * float(((points - point) / outward).real.max()) if len(points) else point


def _traced_again(edge: Edge, tracer: Tracer, angles: Angles, fit: Fit, up: complex) -> tuple[Outline, Patterns | None]:
    """The outline as the edge model takes it."""
    points, trace = tracer.near(angles.curve, 1, 1.5, edge.stride)
    table = fit.table_of(points)
    clear = ((points - angles.sides[0].point) / up).real > _CLEAR_OF_SAMPLE * edge.blur
    weight = 1.0 * (clear & (np.abs(table[RESIDUAL]) < 4 * fit.rms))
    normals, radii = -table[JACOBIAN + APEX_X : JACOBIAN + APEX_Y + 1], fit.sight_radii(table[ARC])
    shows_dents = angles.is_laplacian and min(side.angle for side in angles.sides) > _DENTS_SHOW
    outline = Outline(np.ascontiguousarray(trace), normals, radii, weight)
    return outline, find_patterns(outline, table[RESIDUAL], table[JACOBIAN:]) if shows_dents else None
