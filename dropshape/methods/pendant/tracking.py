"""Finding the drop near its place in the last frame."""

import math

from dropshape.compiled import kernel, present, subkernel
from dropshape.methods.pendant.contact import contact
from dropshape.methods.pendant.drop import Drop, drop_of, notes_of, seen_to
from dropshape.methods.pendant.fit import PRIOR, RESIDUAL, Fit, level_with
from dropshape.methods.pendant.outline import ROUGH_LINES, follow_outline, lines_for, refine
from dropshape.methods.pendant.quality import leaves_picture
from dropshape.vision.edges.subpixel import Scan
from dropshape.vision.objects.needle import rough_needle
from dropshape.vision.picture import Picture

_SAME_END = 0.005  # the arc to which a rough trace places the drop's end
_ZIGZAG_PX = 0.2  # RMS step from point to point; fields that are apart enough to matter give twice that
_AT_REST_PX, _AT_REST_BLUR = 0.3, 0.05  # a drop that moves less, and whose blur changes less, needs no rough trace
_KEPT_CONTRAST, _LOST_COVERAGE = 0.7, 0.1  # a tracked drop that fades or is hidden by more is sought afresh
_MOVED_END, _GROWN_SCATTER = 0.3, 2  # as is one whose end moves by this arc, or whose scatter grows by this factor
_SAME_NEEDLE, _SAME_NEEDLE_PX = 0.005, 0.5  # or whose needle's width changes by this share, plus px


@kernel
def track(picture: Picture, last: Drop) -> tuple[Drop, bool] | None:
    """The drop of the last frame, if it is still about there, in view, and as well seen as it was; and whether its
    outline shows that the frame is not woven of two different fields."""
    for has_moved in range(0 if last.at_rest else 1, 2):
        rough = _moved(picture, last) if has_moved else last
        found = None if rough is None else refine(picture, present(rough), lines_for(last.fit))
        if found is None:
            continue
        drop = present(found)
        stays = _stays(drop, last)
        if _is_like(drop, last) and (stays or has_moved):
            if leaves_picture(picture, drop.fit.shape, drop.fit.profile, drop.end, drop.holder):
                return None
            notes = drop.holder, drop.ambiguous_needle, stays, drop.is_marked, drop.has_rival
            return drop_of(drop.fit, seen_to(drop, drop.end), drop.needle, notes), _is_one_field(drop.fit)
    return None


@subkernel
def _is_one_field(fit: Fit) -> bool:
    """An odd stride takes the two fields' rows by turns, so that the outline zigzags if they differ."""
    points, squares, count = fit.points, 0.0, 0.0
    for i in range(1, points.shape[1]):
        step, share = points[RESIDUAL, i] - points[RESIDUAL, i - 1], points[PRIOR, i] * points[PRIOR, i - 1]
        squares, count = squares + share * min(step * step, 1.0), count + share
    return fit.stride % 2 == 1 and squares < _ZIGZAG_PX**2 * count


@subkernel
def _moved(picture: Picture, last: Drop) -> Drop | None:
    """The last drop and its needle, roughly where they are now."""
    shape, needle = last.fit.shape, last.needle
    for reach in (3 + 0.03 * shape.radius, 4 + 0.12 * shape.radius):
        scan = Scan(last.polarity, reach, last.blur, ROUGH_LINES // 3)
        found = follow_outline(picture, shape, last.fit.profile, scan, last.end, 0.35)
        if found is None:
            continue
        drop = present(found)
        if _is_as_clear(drop, last):
            (x, y), length = level_with(drop.fit, last.end), needle.length + needle.length_beyond
            needle = rough_needle(
                needle.x + x - last.top[0], needle.y + y - last.top[1], needle.angle, length, needle.width
            )
            end = contact(drop.fit, drop.tolerance, needle.width, drop.end) if needle.width else drop.end
            end = last.end if abs(end - last.end) < _SAME_END else end  # which is known better
            return drop_of(drop.fit, seen_to(drop, end), needle, notes_of(last))
    return None


@subkernel
def _is_like(drop: Drop, last: Drop) -> bool:
    same_needle = abs(drop.needle.width - last.needle.width) < _SAME_NEEDLE_PX + _SAME_NEEDLE * last.needle.width
    return _is_as_clear(drop, last) and drop.fit.scatter <= _GROWN_SCATTER * last.fit.scatter and same_needle


@subkernel
def _is_as_clear(drop: Drop, last: Drop) -> bool:
    as_whole = drop.coverage > last.coverage - _LOST_COVERAGE and abs(drop.end - last.end) < _MOVED_END
    return as_whole and drop.contrast > _KEPT_CONTRAST * last.contrast


@subkernel
def _stays(drop: Drop, last: Drop) -> bool:
    """Whether the last outline was guide enough for the final trace."""
    now, before, (x, y) = drop.fit.shape, last.fit.shape, level_with(drop.fit, last.end)
    apex, end = math.hypot(now.x - before.x, now.y - before.y), math.hypot(x - last.top[0], y - last.top[1])
    as_sharp = abs(drop.blur / last.blur - 1) < _AT_REST_BLUR
    return as_sharp and max(apex, end, abs(now.radius - before.radius)) < _AT_REST_PX
