"""From an observation in pixels to the record: both tensions, the uncertainty, and the warnings."""

import math
from typing import NamedTuple

from dropshape.core.reasons import common
from dropshape.core.record import Measurement
from dropshape.core.settings import Settings
from dropshape.core.uncertainty import open_record, state_tension
from dropshape.methods.pendant import reasons as pendant
from dropshape.methods.pendant.budget import light_budget
from dropshape.methods.pendant.drop import Drop
from dropshape.methods.pendant.observation import PendantObservation
from dropshape.methods.pendant.orientation import orientation_and_tilt
from dropshape.methods.pendant.planes import Planes
from dropshape.methods.pendant.quality import (
    HOPELESS_BOND,
    HOPELESS_FIT_ERROR,
    picture_warnings,
    result_warnings,
    stretch_reason,
)
from dropshape.methods.pendant.sensitivity import FitErrors
from dropshape.methods.region import distortion_share
from dropshape.physics.shapes.selected_planes import PLANES, TABLE_RANGE, tension_from_planes
from dropshape.physics.shapes.young_laplace import tension_from_bond, worthington_number

_PLANE_KEYS = [(f"ds{n}_mm", f"s{n}", f"inv_h{n}", f"weight{n}") for n in PLANES]
# What a stretch would cause, and is not said beside it.
_FROM_STRETCH = pendant.DROP_TOO_ROUND, pendant.NOT_LAPLACIAN, common.ROUTES_DISAGREE, common.POOR_PRECISION


class _Scale(NamedTuple):
    """The scale, and the relative errors of the tension that come with it."""

    px_per_m: float
    tolerance: float  # from the size or scale given
    noise: float = 0.0  # from the needle's pictured width
    bias: float = 0.0  # from a shift of the needle's edges


def conclude(observation: PendantObservation, settings: Settings, needle_px: float | None = None) -> Measurement:
    """The record. `needle_px` is a width pooled over a run, in place of this frame's."""
    record, reasons = open_record("pendant", settings)
    record.observation = observation
    drop, planes, errors = observation.drop, observation.planes, observation.errors
    if drop is None or planes is None or errors is None:
        return record.judge([observation.failure or common.NO_DROP, *reasons])
    if own_px := observation.needle_px:
        record.needle_frame_px, record.needle_px = own_px, needle_px or own_px
    _enter_shape(record, drop, planes, errors, observation.top_in_view)
    edge = observation.lighting.edge
    record.edge_shift_px, record.lamp_deg, record.camera_gamma = edge.shift, edge.lamp_deg, edge.gamma
    reasons += picture_warnings(record, settings, drop, errors)
    if stretched := stretch_reason(settings, errors, observation.lighting.stretch):
        reasons = [stretched, *(reason for reason in reasons if reason not in _FROM_STRETCH)]
        if stretched.fatal:
            return record.judge([stretched])
    scale = _choose_scale(settings, drop, record.needle_px)
    if scale is None:
        return record.judge([pendant.NO_NEEDLE, *reasons])
    _enter_sizes(record, settings, drop, planes, scale.px_per_m, observation.top_in_view)

    bond, delta_rho, gravity = drop.bond, settings.densities.difference, settings.g
    fit_spread = errors.point_error * errors.noise_gain
    if not (bond > HOPELESS_BOND and fit_spread < HOPELESS_FIT_ERROR):
        return record.judge([(stretched or pendant.DROP_TOO_ROUND)._replace(fatal=True), *reasons])
    if delta_rho.value == 0:
        return record.judge(reasons)
    sideways = record.orientation in ("left", "right")
    tension = tension_from_bond(delta_rho.value, gravity.value, drop.radius / scale.px_per_m, bond)
    record.tension_fit_mN_m, record.basis = 1e3 * tension, "fit"
    spread, bias_gain, stretch_gain, disagreement = fit_spread, errors.bias_gain, errors.stretch_gain, 0.0
    if planes.inv_h > 0:
        by_planes = tension_from_planes(delta_rho.value, gravity.value, planes.de / scale.px_per_m, planes.inv_h)
        record.tension_planes_mN_m, record.agreement_percent = 1e3 * by_planes, 100 * (by_planes / tension - 1)
        planes_spread = errors.point_error * planes.noise_gain
        disagreement = max(abs(by_planes / tension - 1) - planes_spread, 0.0)
        if TABLE_RANGE[0] <= planes.inv_h <= TABLE_RANGE[1]:
            tension, spread, bias_gain, record.basis = by_planes, planes_spread, planes.bias_gain, "planes"
            # A drop on its side is stretched across its axis, which also changes d_e.
            stretch_gain = 2 - planes.stretch_gain if sideways else planes.stretch_gain
    if settings.strict_standard and record.basis != "planes":
        reasons.append(common.OUTSIDE_TABLE)

    stretch_gain -= 2 if sideways and settings.scale is None else 0
    light = light_budget(record, observation, scale.bias, bias_gain, stretch_gain)
    # Four views of one misfit: its waves, how the result moves with the neck, the two routes, and the stretch.
    misfit = max(spread, errors.neck_shift / 2, disagreement, light.stretch)
    precision = math.hypot(misfit, light.edge, scale.noise)
    if stretched:  # an error of known sign, to which the others add
        precision = max(precision, light.stretch + math.hypot(light.edge, scale.noise, 0.1 * light.stretch))
    stretch = settings.pixel_aspect.relative * stretch_gain
    tolerances = {"scale": math.hypot(scale.tolerance, stretch), "density": delta_rho.relative}
    tolerances |= distortion_share(settings, drop.fit.trace, 2, errors.stretch_gain)
    state_tension(record, tension, precision, **tolerances, gravity=gravity.relative)
    traced = max(spread, errors.neck_shift / 2, disagreement), errors.edge_bias * bias_gain, scale.noise
    record.frame_precision_mN_m = 1e3 * tension * math.hypot(*traced)
    further = result_warnings(record, settings, errors, light, disagreement)
    return record.judge(reasons + ([one for one in further if one not in _FROM_STRETCH] if stretched else further))


def _choose_scale(settings: Settings, drop: Drop, needle_px: float | None) -> _Scale | None:
    """The tension goes with the square of every length, hence the factors of 2."""
    if settings.scale:
        return _Scale(settings.scale.value, 2 * settings.scale.relative)
    if settings.needle and needle_px:
        size, error, bias = settings.needle, drop.needle.error / needle_px, 2 * drop.needle.edge_bias / needle_px
        return _Scale(needle_px / size.value, 2 * size.relative, 2 * error, 2 * bias)
    return None


def _enter_shape(record: Measurement, drop: Drop, planes: Planes, errors: FitErrors, top_in_view: bool) -> None:
    """What needs no scale."""
    record.orientation, record.tilt_deg = orientation_and_tilt(drop.angle)
    record.residual_px, record.blur_px = errors.rms, drop.blur
    record.bond = bond = drop.bond
    if top_in_view and bond > 0:
        # The drop hangs by the narrower of the needle and its own neck, as on the bore of a thick capillary.
        held_by = min(drop.top_width, drop.needle.width or math.inf)
        record.worthington = worthington_number(bond, drop.volume, held_by / drop.radius)
    if planes.inv_h > 0:
        record.inv_h = planes.inv_h


def _enter_sizes(
    record: Measurement, settings: Settings, drop: Drop, planes: Planes, px_per_m: float, top_in_view: bool
) -> None:
    record.px_per_mm = px_per_mm = px_per_m / 1e3
    record.apex_radius_mm = radius = drop.radius / px_per_mm
    if settings.needle:
        record.needle_mm = 1e3 * settings.needle.value
    elif record.needle_px:
        record.needle_mm = record.needle_px / px_per_mm
    if top_in_view:
        record.volume_uL = drop.volume * radius**3
        record.area_mm2 = drop.area * radius**2
    if not planes.de > 0:
        return
    record.de_mm, keys = (de := planes.de) / px_per_mm, vars(record)
    for (ds_key, s_key, inv_h_key, weight_key), ds, inv_h, weight in zip(
        _PLANE_KEYS, *planes.table.tolist(), strict=True
    ):
        if ds > 0:
            keys[ds_key], keys[s_key] = ds / px_per_mm, ds / de
            keys[inv_h_key], keys[weight_key] = inv_h if inv_h > 0 else None, weight if weight > 0 else None
