"""A drop as it has been found so far: its fit, where it ends, and what it hangs from."""

from typing import NamedTuple

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.kinds import as_annotated
from dropshape.methods.pendant.fit import Fit, level_with
from dropshape.physics.shapes.young_laplace import AREA, COS, VOLUME, R, Z, arc_where, value_at
from dropshape.vision.objects.needle import Needle

_ROOM_ABOVE_EQUATOR = 0.15  # arc of outline without which the equator cannot be placed
_BELOW_NECK = 2.4  # an arc that lies between the equator and the neck
_WIDER_NEEDLE = 1.1  # times the drop's top: from here on, the drop hangs from the needle's face
_WIDEST_FILM = 1.3  # times the needle: a wider top is more than a film of liquid on it
_NEAR_EQUATOR = 0.5  # the arc for which a drop's side may be straight, within the tolerance
Seen = tuple[float, float, float, float, float, float]  # a Drop's fields from `polarity` to `followed`
Notes = tuple[int, bool, bool, bool, bool]  # a Drop's fields from `holder` on


class Holder:
    """What a drop hangs from. These are plain numbers, which a kernel takes at no cost."""

    UNKNOWN = 0
    NEEDLE = 1
    FACE = 2  # something much wider
    STEM = 3  # something with no parallel edges, such as a pipette's tip
    OUT_OF_VIEW = 4
    MARGIN = 5  # hidden behind a blank margin
    NOTHING = 6


@as_annotated
class Drop(NamedTuple):
    """Arcs are in apex radii, and other lengths in px. `drop_of` makes one, and works out what follows from its fit."""

    fit: Fit
    polarity: float
    blur: float
    contrast: float
    end: float  # the arc at which the liquid ends, or leaves the picture
    coverage: float  # the share of the outline up to there that was found
    followed: float  # the arc up to which the curve keeps to some edge, if only the needle's
    needle: Needle  # NO_NEEDLE, which is false, if it has none

    tolerance: float  # how far a point may lie from the curve and still be on the drop
    margin: float  # the arc next to the needle that is left out, since blur mixes the two edges there
    equator: float  # the arc of the widest place; 0 unless the drop has one below its end
    half_width: float  # the greatest distance from the axis. A flat drop's apex radius is far larger.
    neck: float  # its arc, or the end if lower: where drop and needle meet smoothly, the curve seems to run on
    neck_width: float
    top: tuple[float, float]  # the point of the axis at which it ends
    top_width: float
    volume: float  # up to there, in cubed apex radii
    area: float  # and in squared ones

    holder: int
    ambiguous_needle: bool  # another pair of edges could be the needle's
    at_rest: bool  # it has hardly moved since the frame before
    is_marked: bool  # a line is drawn along its rim
    has_rival: bool  # something else in the picture could be the drop

    @property
    def radius(self) -> float:
        return self.fit.shape.radius

    @property
    def bond(self) -> float:
        return self.fit.shape.bond

    @property
    def angle(self) -> float:
        return self.fit.shape.angle

    @property
    def apex(self) -> tuple[float, float]:
        return self.fit.shape[:2]

    @property
    def centre(self) -> tuple[float, float]:
        """Of the cap's curvature."""
        return self.fit.shape.on_axis(self.radius)

    @property
    def needle_is_wider(self) -> bool:
        return self.needle.width > _WIDER_NEEDLE * self.top_width

    @property
    def stops_short(self) -> bool:
        """Whether the outline leaves the curve well before the needle."""
        return bool(self.needle) and self.top_width > _WIDEST_FILM * self.needle.width + 2

    @property
    def end_is_seen(self) -> bool:
        """Not if it is hidden, nor if the drop is just as wide as its needle, so that their sides are one line."""
        if not self.needle:
            return self.holder not in (Holder.OUT_OF_VIEW, Holder.MARGIN)
        equator = self.equator or arc_where(self.fit.profile, COS, 0.0, 0.0)
        if not abs(equator - self.end) < _NEAR_EQUATOR:
            return True
        return abs(self.radius * value_at(self.fit.profile, R, equator) - self.needle.width / 2) > self.tolerance

    def height(self, arc: float) -> float:
        """Above the apex."""
        return self.radius * value_at(self.fit.profile, Z, arc)

    def on_axis(self, arc: float, above: float = 0.0) -> tuple[float, float]:
        """The point of the axis level with `arc`, or `above` apex radii further from the apex."""
        return self.fit.shape.on_axis(self.height(arc) + above * self.radius)


@subkernel
def tolerance_of(radius: float, scatter: float, blur: float) -> float:
    return max(0.5, 0.004 * radius, 3 * scatter, 0.4 * blur)


@subkernel
def margin_of(radius: float, blur: float) -> float:
    return 0.02 + (1 + 2.5 * blur) / radius


@subkernel
def seen_to(drop: Drop, end: float) -> Seen:
    return drop.polarity, drop.blur, drop.contrast, end, drop.coverage, drop.followed


@subkernel
def notes_of(drop: Drop) -> Notes:
    return drop.holder, drop.ambiguous_needle, drop.at_rest, drop.is_marked, drop.has_rival


@kernel
def drop_of(fit: Fit, seen: Seen, needle: Needle, notes: Notes) -> Drop:
    (_, blur, _, end, _, _), rows, radius = seen, fit.profile, fit.shape.radius
    widest, neck, margin = (
        arc_where(rows, COS, 0.0, 0.0),
        arc_where(rows, COS, 0.0, _BELOW_NECK),
        margin_of(radius, blur),
    )
    equator, neck = widest if widest + _ROOM_ABOVE_EQUATOR < end - margin else 0.0, min(end, neck)
    half_width, neck_width = radius * value_at(rows, R, min(end, widest)), 2 * radius * value_at(rows, R, neck)
    top, top_width = level_with(fit, end), 2 * radius * value_at(rows, R, end)
    follows = tolerance_of(radius, fit.scatter, blur), margin, equator, half_width, neck, neck_width, top, top_width
    sizes = value_at(rows, VOLUME, end), value_at(rows, AREA, end)
    return Drop(*((fit,) + seen + (needle,) + follows + sizes + notes))  # noqa: RUF005 - as numba joins tuples
