"""What sets a pendant drop's status: when there is no result, and when it may be off by more than its precision."""

import math

import numpy as np

from dropshape.compiled import kernel
from dropshape.core.reasons import Reason, common
from dropshape.core.record import Measurement
from dropshape.core.settings import Settings
from dropshape.methods.pendant import reasons as pendant
from dropshape.methods.pendant.budget import Budget
from dropshape.methods.pendant.drop import Drop, Holder
from dropshape.methods.pendant.fit import Shape, curve
from dropshape.methods.pendant.sensitivity import FitErrors
from dropshape.methods.pendant.true_edge import GROSS_STRETCH, Stretch
from dropshape.methods.plausibility import implausible, points_wrong_way
from dropshape.physics.shapes.young_laplace import COS, arc_where
from dropshape.vision.objects.needle import WHOLE, Needle
from dropshape.vision.picture import Picture, contains

# Failures.
HOPELESS_COVERAGE = 0.5  # of the outline: with less, there is no drop
SESSILE_BOND = -0.05  # below it, gravity flattens the thing instead of stretching it
STUB_FIT_ERROR, STUB_WAVES = 0.05, 0.0025  # relative, and of the half-width: the most for a drop with no equator
STUB_STRETCH_GAIN = 25  # as is this relative change of its tension for one of the picture's height
SPHERE_BOND = 0.03  # a rounder drop's axis never comes to rest, so its fit need not converge
HOPELESS_BOND, HOPELESS_FIT_ERROR = 0.02, 0.3  # a rounder drop, or a larger relative error, gives no tension
HOPELESS_PRECISION = 0.5  # relative; a poorer result is no number at all
# Warnings. Lengths are in apex radii, unless named otherwise.
LEAST_BOND = 0.12  # a distortion of 0.1 %, which no residual reveals, moves a drop this round by about 1 %
LEAST_WORTHINGTON = 0.35  # a smaller drop is too far from falling for gravity to shape it well
LEAST_RADIUS_PX, LEAST_NEEDLE_PX = 35, 20  # below these, a small shift of the edge is a large error
MOST_BLUR, SHARP_PX = 0.025, 1.5  # a blur above both is bad focus
MOST_MOTION, MOTION_OF_BLUR, MOTION_PX = 0.005, 0.7, 1.0  # apex and equator blurs further apart than all show motion
MOST_ASYMMETRY = 0.003  # half the difference between the sides of a drop at rest
MOST_WAVES = 0.004  # the smooth misfit of a Laplacian outline
EDGE_SLACK_PX = 0.05  # allowed on top of those two, for the edge's own errors
LEAST_COVERAGE = 0.75  # of the outline: with less, it is obscured
MOST_DISAGREEMENT = 0.01  # between the routes, relative, beyond the planes' own precision
MOST_SCALE_MISMATCH = 0.005  # between needle and scale, relative, however tight their tolerances
POOREST_PRECISION = 0.03  # relative
OVEREXPOSED_EDGE, OVEREXPOSED_BIAS = 0.5, 0.7  # shares of the edge and of a poor precision that put it down to clipping
MIRRORED_BIAS = 0.7  # share of a poor precision that puts it down to the lamp
WIDE_LAMP_DEG = 12  # half-angle from which the cure is a smaller lamp
LEAST_STRETCH, LEFT_OF_WAVES = 0.004, 0.25  # beyond its error; and of the waves, once it is undone: then it is named
# A needle that gives the scale is uneven beyond these.
MOST_TAPER = 0.015  # of its width
SHORTEST_NEEDLE, SHORTEST_NEEDLE_PX = 0.15, 10  # too short to show that it is straight
SHORTEST_STUB = 0.8  # of its width, if it ends in view: it may be the drop's neck, or a sleeve of liquid
MOST_OFF_AXIS = 0.03  # of its width plus the apex radius
HOLDER_GAP, HOLDER_GAP_PX = 0.2, 3  # wider lines that begin further above the drop may be a holder's
_OUT_OF_VIEW = Holder.OUT_OF_VIEW


def is_cut_off(picture: Picture, drop: Drop) -> bool:
    """Whether the picture's border hides some of the drop below its widest place."""
    return leaves_picture(picture, drop.fit.shape, drop.fit.profile, drop.end, drop.holder)


@kernel
def leaves_picture(picture: Picture, shape: Shape, rows: np.ndarray, end: float, holder: int) -> bool:
    equator = arc_where(rows, COS, 0.0, 0.0)
    whole = equator > 0 and (equator < end or holder == _OUT_OF_VIEW)
    return not contains(picture, curve(shape, rows, equator + 0.1 if whole else 0.75 * end))


def outline_failure(drop: Drop, cut_off: bool) -> Reason | None:
    """Why an outline cannot be measured."""
    fit = drop.fit
    if drop.coverage < HOPELESS_COVERAGE or (drop.bond < SESSILE_BOND and drop.equator):
        return common.NO_DROP
    if cut_off:
        return common.DROP_CUT_OFF
    if fit.converged or drop.bond < SPHERE_BOND:
        return None
    return common.NOT_CONVERGED if drop.equator else pendant.NO_EQUATOR


def is_shaped(drop: Drop, errors: FitErrors) -> bool:
    """Whether gravity shapes the drop enough to give any tension."""
    return drop.bond > HOPELESS_BOND and errors.point_error * errors.noise_gain < HOPELESS_FIT_ERROR


def is_stub(drop: Drop, errors: FitErrors) -> bool:
    """Whether a drop with no equator shows too little of its shape. No second route checks it, so it must fit well."""
    fixed = errors.point_error * errors.noise_gain < STUB_FIT_ERROR and abs(errors.stretch_gain) < STUB_STRETCH_GAIN
    if not drop.needle and drop.blur > max(MOST_BLUR * drop.radius, SHARP_PX):
        return True
    return not (fixed and drop.bond > LEAST_BOND and errors.waves < STUB_WAVES * drop.half_width + EDGE_SLACK_PX)


def stretch_reason(settings: Settings, errors: FitErrors, stretch: Stretch) -> Reason | None:
    """For a misfit that a wrong pixel aspect explains, and that the aspect's tolerance does not cover."""
    least = stretch.error + max(LEAST_STRETCH, settings.pixel_aspect.relative)
    if not (abs(stretch.amount) > least and stretch.waves < LEFT_OF_WAVES * errors.waves):
        return None
    return stretched_by(stretch.amount, settings)._replace(fatal=abs(stretch.amount) - stretch.error > GROSS_STRETCH)


def is_plainly_stretched(drop: Drop, stretch: Stretch, amount: float) -> bool:
    """Whether a drop that was found at another pixel aspect proves that `amount` of stretch in the picture."""
    fits = stretch.waves < LEFT_OF_WAVES * MOST_WAVES * drop.radius + EDGE_SLACK_PX and drop.coverage > LEAST_COVERAGE
    return fits and abs(amount) - 3 * stretch.error > GROSS_STRETCH


def stretched_by(amount: float, settings: Settings) -> Reason:
    way, aspect = "tall" if amount > 0 else "flat", settings.pixel_aspect.value / (1 + amount)
    return pendant.STRETCHED.detailed(f"{100 * abs(amount):.1f} % too {way}: --pixel-aspect {aspect:.4f}")


def picture_warnings(record: Measurement, settings: Settings, drop: Drop, errors: FitErrors) -> list[Reason]:
    """What the picture itself gives away."""
    radius, needle, warnings = drop.fit.shape.radius, drop.needle or None, []
    if (record.bond or 0) < LEAST_BOND or (record.worthington or 1) < LEAST_WORTHINGTON:
        warnings.append(pendant.DROP_TOO_ROUND)
    moving = abs(errors.motion_blur) > max(MOTION_PX, MOTION_OF_BLUR * drop.blur, MOST_MOTION * radius)
    if moving or errors.asymmetry > MOST_ASYMMETRY * radius + EDGE_SLACK_PX:
        warnings.append(pendant.ASYMMETRIC)
    elif errors.waves > MOST_WAVES * radius + EDGE_SLACK_PX or drop.stops_short:
        warnings.append(pendant.NOT_LAPLACIAN)
    if drop.blur > max(MOST_BLUR * radius, SHARP_PX):
        warnings.append(common.OUT_OF_FOCUS)
    if drop.is_marked:
        warnings.append(pendant.LINE_ON_RIM)
    if drop.has_rival:
        warnings.append(pendant.RIVAL_DROPS)
    if drop.coverage < LEAST_COVERAGE:
        warnings.append(common.OUTLINE_OBSCURED)
    scale_from_needle = needle if settings.scale is None else None
    if radius < LEAST_RADIUS_PX or (scale_from_needle and scale_from_needle.width < LEAST_NEEDLE_PX):
        warnings.append(common.TOO_FEW_PIXELS)
    if scale_from_needle and _is_uneven(scale_from_needle, drop):
        warnings.append(pendant.NEEDLE_UNEVEN)
    if needle and settings.needle and settings.scale:
        pictured = (record.needle_px or needle.width) / settings.scale.value
        measuring = math.hypot(needle.error, 2 * errors.edge_bias) / needle.width
        allowed = math.hypot(settings.needle.relative, settings.scale.relative, measuring)
        if abs(pictured / settings.needle.value - 1) > max(allowed, MOST_SCALE_MISMATCH):
            warnings.append(pendant.NEEDLE_SCALE_DISAGREE.detailed(f"it measures {1e3 * pictured:.4g} mm"))
    return warnings


def _is_uneven(needle: Needle, drop: Drop) -> bool:
    """Whether what was taken for the needle may not have the size that the user gave."""
    radius, (x, y) = drop.radius, drop.top
    off_axis = abs((x - needle.x) * math.cos(needle.angle) + (y - needle.y) * math.sin(needle.angle))
    return (
        drop.ambiguous_needle
        or abs(needle.taper) > MOST_TAPER * needle.width
        or needle.coverage < WHOLE
        or needle.length < max(SHORTEST_NEEDLE_PX, SHORTEST_NEEDLE * radius)
        or (needle.length < SHORTEST_STUB * needle.width and not needle.to_border)
        or off_axis > MOST_OFF_AXIS * (needle.width + radius)
        or (drop.needle_is_wider and needle.tip_gap > HOLDER_GAP * radius + HOLDER_GAP_PX)
    )


def result_warnings(
    record: Measurement, settings: Settings, errors: FitErrors, budget: Budget, disagreement: float
) -> list[Reason]:
    """What the numbers give away. `disagreement` is a relative part of the precision."""
    tension, warnings = record.tension_mN_m or math.nan, []
    if disagreement > MOST_DISAGREEMENT:
        warnings.append(common.ROUTES_DISAGREE)
    precision = (record.precision_mN_m or 0) / tension
    if not precision < HOPELESS_PRECISION:
        warnings.append(common.POOR_PRECISION._replace(fatal=True))
    elif precision > POOREST_PRECISION:
        overexposed = errors.clipped > OVEREXPOSED_EDGE and budget.edge > OVEREXPOSED_BIAS * precision
        mirrored = budget.lamp_deg > WIDE_LAMP_DEG and budget.edge > MIRRORED_BIAS * precision
        cause = common.LAMP_TOO_WIDE.detailed(f"its half-angle is about {budget.lamp_deg:.0f} degrees")
        warnings.append(common.OVEREXPOSED if overexposed else cause if mirrored else common.POOR_PRECISION)
    if points_wrong_way(record.orientation, settings):
        warnings.append(pendant.WRONG_WAY.detailed(f"outer density: {record.outer_density_kg_m3:.4g} kg/m3"))
    return warnings + implausible(record, settings, record.de_mm or 2 * (record.apex_radius_mm or 0))
