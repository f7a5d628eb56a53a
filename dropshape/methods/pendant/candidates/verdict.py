"""Weighing a whole candidate: its cap, its neck and what it hangs from.

Two things speak for a hanging drop: an outline that follows the Young-Laplace curve closely, and a needle that leads
on to something. The poorer the one, the better the other must be.
"""

import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel
from dropshape.methods.pendant.candidates.guesses import Glance
from dropshape.methods.pendant.candidates.holder import (
    is_drawn,
    is_inside_a_rim,
    is_pierced,
    needle_is_held,
    with_holder,
    without_needle,
)
from dropshape.methods.pendant.drop import Drop, Holder
from dropshape.methods.pendant.fit import ARC, RESIDUAL
from dropshape.methods.pendant.orientation import orientation_and_tilt
from dropshape.methods.pendant.quality import HOPELESS_BOND, LEAST_BOND, LEAST_COVERAGE, is_cut_off
from dropshape.physics.shapes.young_laplace import COS, R, Z, arc_where, value_at
from dropshape.vision.objects.needle import Needle
from dropshape.vision.picture import Picture

_MOST_TILT_DEG = 35  # from an axis of the picture; nearer the diagonal, the orientation is anyone's guess
_MOST_UNPROVEN_TILT_DEG = 15  # for what lacks a needle or an equator
_LEAST_COVERAGE, _CLEAR_COVERAGE = 0.55, 0.85  # of the outline: with less it is a chance run of edges; or not whole
_SOFTEST = 0.1  # apex radii of blur: a softer edge is a glow
_CLOSE, _CLOSE_PX = 0.006, 0.3  # of the half-width, plus px: the scatter of a close fit
_FAIR, _ROUGH = 1.6, 4.0  # times that: the most without a needle, and with a long one
_SMALLEST_PX, _SMALLEST_UNPROVEN_PX = 10, 24  # half-width of a close fit on a needle; and of any other
_SMALLEST_UNHELD_PX = 32  # and of one with no needle; below it, many a letter fits as closely as a drop
_NARROWED, _WELL_NARROWED = 0.92, 0.8  # of the greatest width: a close and a fair fit that narrow so have a neck
_LONG_NEEDLE = 1.0  # of the drop's half-width
_FLATTENED_BOND = -0.04  # below it, gravity flattens the thing instead of stretching it
_SAGGING_BOND = 0.06  # below it, a candidate may as well be a glare spot or a bubble
_SAGGING_CAP_BOND = 0.2  # and one with no neck may be a half circle on straight sides: a bend, or a test tube
_APEX_ARC, _APEX_COVERAGE = 0.3, 0.3  # with less of the outline this near the apex, something stands in the drop there
_LONGER_THAN_AN_OVAL = 3.0  # the arc for which an outline with no neck must keep to the curve
_FULL_CIRCLE = 2.85  # arc; a round thing that is followed further rests on nothing
_SMALLEST_SESSILE = 0.04  # half-width, of the picture's shorter side
_TANGENT = 0.2  # the cosine of an outline's slope below which it runs into the needle without a corner
_CONCENTRIC = 0.3  # apex radii between the centres of a rim's two sides, at most
_RIM_CONTRAST = 0.4  # of the inner side's: less is a halo, not the outer side


class Kind(Enum):
    HANGING = auto()  # it may give a tension
    UNFIT = auto()  # it hangs, but is too round, a mere stub, or cut off
    SESSILE = auto()
    OTHER = auto()


class Candidate(NamedTuple):
    drop: Drop
    kind: Kind
    merit: float = 0.0
    is_close: bool = False  # the curve explains this outline so well that another try at it would add nothing
    is_plain: bool = False  # it is a hanging drop beyond doubt, which only a second one could rival


def weigh(picture: Picture, drop: Drop, seen: Glance, orientation: str | None) -> Candidate:
    """The cheapest questions come first."""
    misfit, sharp = _misfit(drop), drop.blur < 1 + _SOFTEST * drop.radius
    if not (drop.coverage > _LEAST_COVERAGE and misfit < _ROUGH and sharp and drop.half_width > _SMALLEST_PX):
        return Candidate(drop, Kind.OTHER)
    if drop.bond < _FLATTENED_BOND:
        kind = _resting(picture, drop)
    elif is_aligned(drop, orientation):
        drop = with_holder(picture, drop, seen)
        kind = kind_of(picture, drop, orientation)
    else:
        return Candidate(drop, Kind.OTHER)
    close = misfit < 1 and drop.coverage > _CLEAR_COVERAGE and (kind is Kind.HANGING or _shows_apex(drop))
    held = drop.holder in (Holder.NEEDLE, Holder.OUT_OF_VIEW, Holder.MARGIN) and not drop.stops_short
    plain = close and held and kind is Kind.HANGING and _narrows(drop)
    return Candidate(drop, kind, 0.0 if kind is Kind.OTHER else _merit(drop, kind), close, plain)


def is_aligned(drop: Drop, orientation: str | None) -> bool:
    """Whether the drop hangs along one of the picture's axes, in the orientation that the user gave."""
    nearest, tilt = orientation_and_tilt(drop.angle)
    return abs(tilt) < _MOST_TILT_DEG and orientation in (None, nearest)


def kind_of(picture: Picture, drop: Drop, orientation: str | None) -> Kind:
    """For a drop whose holder is known."""
    if not drop.needle and (drop.holder == Holder.NOTHING or drop.bond < _SAGGING_BOND):
        return _resting(picture, drop)
    large = drop.half_width > _SMALLEST_UNPROVEN_PX
    if is_cut_off(picture, drop):
        return Kind.UNFIT if drop.equator and large else Kind.OTHER
    if not _shows_apex(drop) or (not drop.needle and is_pierced(picture, drop)):
        return Kind.SESSILE if large and _is_upright(drop) and _misfit(drop) < _FAIR else Kind.OTHER
    if is_drawn(picture, drop) or (not drop.needle and is_inside_a_rim(picture, drop)):
        return Kind.OTHER
    return _on_needle(picture, drop, drop.needle, orientation) if drop.needle else _by_shape_alone(drop)


def _on_needle(picture: Picture, drop: Drop, needle: Needle, orientation: str | None) -> Kind:
    misfit, large = _misfit(drop), drop.half_width > _SMALLEST_UNPROVEN_PX
    if not ((misfit < 1 and large and _narrows(drop)) or needle_is_held(picture, drop, needle)):
        return Kind.OTHER
    if not drop.equator:
        # Lying on its side and running smoothly into a cylinder, it is the end of a spinning drop.
        spinning = not (orientation or _is_upright(drop)) and value_at(drop.fit.profile, COS, drop.end) < _TANGENT
        shown = misfit < 1 and large and _is_level(drop) and drop.bond > _SAGGING_CAP_BOND and not spinning
        return Kind.HANGING if shown else Kind.UNFIT
    is_long = needle.to_border or needle.length > (_LONG_NEEDLE if large else 2 * _LONG_NEEDLE) * drop.half_width
    large = drop.half_width > (_SMALLEST_UNPROVEN_PX if misfit < 1 else _SMALLEST_UNHELD_PX)
    if not ((is_long or misfit < _FAIR) if large else (is_long and misfit < 1 and _narrows(drop))):
        return Kind.OTHER
    if misfit > _FAIR and not _narrows(drop):  # the round end of any bar fits that well
        return Kind.OTHER
    return Kind.HANGING if drop.bond > HOPELESS_BOND else Kind.UNFIT


def _by_shape_alone(drop: Drop) -> Kind:
    """With no needle in view. The end of any oval passes for a drop, up to a little beyond its equator."""
    if not (drop.half_width > _SMALLEST_UNHELD_PX and drop.coverage > LEAST_COVERAGE and _is_level(drop)):
        return Kind.OTHER
    if drop.holder == Holder.MARGIN and drop.bond < LEAST_BOND:  # its neck is so thin that it may as well close
        return Kind.OTHER
    if _narrows(drop):
        return Kind.HANGING if _misfit(drop) < (_FAIR if _narrows(drop, _WELL_NARROWED) else 1) else Kind.OTHER
    ends_well = drop.holder != Holder.STEM or drop.end > _LONGER_THAN_AN_OVAL
    shown = ends_well and drop.bond > _SAGGING_CAP_BOND and _misfit(drop) < 1
    return Kind.HANGING if shown else Kind.OTHER


def ranked(candidates: list[Candidate]) -> list[Candidate]:
    """Those that hang first, by merit. Parts of a drop, and vessels around one, are left out."""
    known = [one for one in candidates if one.kind is not Kind.OTHER]
    kept = [one for one in known if not any(_displaces(other, one) for other in known if other is not one)]
    return sorted(kept, key=lambda one: (one.kind is Kind.HANGING, one.merit), reverse=True)


def encloses(drop: Drop, x: float, y: float, margin: float = 0.0) -> bool:
    """Whether a point lies within the outline, or less than about `margin` apex radii outside it."""
    apex_x, apex_y, radius, _, angle = drop.fit.shape
    dx, dy, sin, cos = (x - apex_x) / radius, (y - apex_y) / radius, math.sin(angle), math.cos(angle)
    height = dx * sin - dy * cos
    if not -margin < height < drop.height(drop.end) / radius:
        return False
    arc = arc_where(drop.fit.profile, Z, height + margin * max(0.0, 1 - height), 0.0)
    return abs(dx * cos + dy * sin) < value_at(drop.fit.profile, R, arc) + margin


def _displaces(one: Candidate, other: Candidate) -> bool:
    """Whether `other` is only the glare in `one`, the inner side of its rim, or the vessel that it hangs in."""
    if _is_part_of(other, one):
        return True
    smaller = 1.5 * one.drop.half_width < other.drop.half_width
    hangs_in_it = (
        one.is_close
        and bool(one.drop.needle)
        and _narrows(one.drop)
        and smaller
        and encloses(other.drop, *one.drop.centre)
    )
    return hangs_in_it and not _is_part_of(one, other)


def _is_part_of(part: Candidate, whole: Candidate) -> bool:
    inner, outer = part.drop, whole.drop
    if outer.polarity == inner.polarity or inner.half_width > outer.half_width or not encloses(outer, *inner.centre):
        return False
    if outer.radius < 2 * inner.radius and math.dist(outer.centre, inner.centre) < _CONCENTRIC * outer.radius:
        as_clear = outer.contrast > _RIM_CONTRAST * inner.contrast and outer.blur < 2 * inner.blur + 1
        return as_clear and (whole.kind is Kind.HANGING or part.kind is not Kind.HANGING)
    # Light within dark is glare, unless it hangs from a needle of its own inside a vessel.
    return outer.polarity > 0 and (whole.kind is Kind.HANGING or not (part.is_plain and inner.needle))


def _resting(picture: Picture, drop: Drop) -> Kind:
    """Whether what does not hang may be a sessile drop or a captive bubble."""
    large = drop.half_width > max(_SMALLEST_UNHELD_PX, _SMALLEST_SESSILE * min(picture.width, picture.height))
    if not (large and _is_upright(drop) and _is_level(drop) and _misfit(drop) < _FAIR):
        return Kind.OTHER
    if drop.polarity < 0 and abs(drop.bond) < HOPELESS_BOND:  # a round window
        return Kind.OTHER
    # On a mirror-like solid it closes again below its base, as its own reflection.
    if drop.end < _FULL_CIRCLE and math.cos(drop.angle) < 0 and drop.bond < _SAGGING_BOND:
        return Kind.SESSILE
    return Kind.SESSILE if (drop.holder or without_needle(picture, drop).holder) == Holder.FACE else Kind.OTHER


def _is_upright(drop: Drop) -> bool:
    return orientation_and_tilt(drop.angle)[0] in ("down", "up")


def _is_level(drop: Drop) -> bool:
    return abs(orientation_and_tilt(drop.angle)[1]) < _MOST_UNPROVEN_TILT_DEG


def _narrows(drop: Drop, share: float = _NARROWED) -> bool:
    return drop.neck_width / 2 < share * drop.half_width


def _shows_apex(drop: Drop) -> bool:
    return (
        _near_apex(drop.fit.points, 2 * drop.tolerance) > _APEX_COVERAGE * 2 * _APEX_ARC * drop.radius / drop.fit.stride
    )


@kernel
def _near_apex(points: np.ndarray, tolerance: float) -> int:
    count = 0
    for i in range(points.shape[1]):
        count += (abs(points[ARC, i]) < _APEX_ARC) & (abs(points[RESIDUAL, i]) < tolerance)
    return count


def _misfit(drop: Drop) -> float:
    """The scatter, over that of a close fit."""
    return drop.fit.scatter / (_CLOSE_PX + _CLOSE * drop.half_width)


def _merit(drop: Drop, kind: Kind) -> float:
    """How much of the picture it explains as a drop, and how well."""
    sharpness = 1 / (1 + (drop.blur / (0.02 * drop.radius + 1)) ** 2)
    sagging = 1.0 if abs(drop.bond) > _SAGGING_BOND else 0.5
    whole = (
        min(drop.end, 3.0)
        * (1.0 if drop.equator else 0.4)
        * (0.25 if drop.stops_short else 1.0 if drop.needle else 0.4)
    )
    whole = 1.5 if kind is Kind.SESSILE else whole
    visible = drop.coverage**2 * math.sqrt(drop.contrast) * drop.half_width
    return visible * whole * sharpness * sagging / (1 + _misfit(drop) ** 2) ** 2
