"""What an outline hangs from: a needle, a wider face, some other stem, something out of view, or nothing."""

import math

import numpy as np

from dropshape.methods.pendant.candidates.guesses import Glance
from dropshape.methods.pendant.drop import Drop, Holder
from dropshape.methods.pendant.outline import with_needle
from dropshape.physics.shapes.young_laplace import COS, SIN, STEP, R, Z, arc_where
from dropshape.vision.coarse.levels import levels_at, step_across, typical
from dropshape.vision.edges.subpixel import CONTRAST, X, Y, trace_edge
from dropshape.vision.objects.needle import NO_NEEDLE, Needle, seek_needle, started_at
from dropshape.vision.picture import Picture, contains

_INNER_COVERAGE, _INNER_WIDTH = 0.6, 0.9  # lines this well seen, and this narrow against the needle's, rival them
_WIDEST_CAPILLARY = 1.5  # apex radii; wider lines lie behind the needle
_WIDEST_FACE = 1.8  # times the usual reach, within which the sides of a face are sought
_HOLLOW = 0.08  # of an edge's contrast: with less between the levels to its two sides, it is a mere line
_RIM_ENDS = 0.6  # of the contrast: if that much comes back further out, the edge was the inside of a rim
_LONGEST_GAP = 0.4  # of the half-width: edges that begin further from the drop must be joined to it
_DRAWN_BLUR, _DRAWN_COLOUR = 0.7, 50  # px, and levels of 255 between channels: no lens fringes an edge so sharp
_RUNS_ON = 0.6  # share of the way down beside the drop that a needle's edges cannot also cover
_AT_BORDER = 0.15  # of the half-width: an outline that ends this near the border shows nothing of its holder
_CELL = 0.05  # of the drop's half-width: the pitch of the grid on which its holder is followed
_AHEAD, _ASIDE, _FACE_DEPTH, _FACE_WIDTH, _TAPER_DEPTH = 40, 20, 7, 10, 14  # cells
_SOLID = 0.35  # of the drop's contrast: what differs more from the background is part of its holder
_CLOSING_CONTRAST = 0.3  # of the drop's: a fainter edge across its top is noise or shading
_STRAIGHT_PX, _STRAIGHT_SHARE = 0.35, 0.6  # a margin's edge keeps this near one row or column, for this much of it


def with_holder(picture: Picture, drop: Drop, seen: Glance) -> Drop:
    drop = _with_own_needle(picture, drop, seen, max(drop.radius, 0.4 * drop.top_width))
    if drop.needle:
        return drop
    bare = without_needle(picture, drop)
    if bare.holder == Holder.FACE and drop.equator:
        wide = _with_own_needle(picture, drop, seen, _WIDEST_FACE * drop.radius)
        return wide if wide.needle else bare
    return bare


def without_needle(picture: Picture, drop: Drop) -> Drop:
    return drop._replace(needle=NO_NEEDLE, holder=_beyond(picture, drop, drop.height(drop.end), drop.top_width / 2))


def needle_is_held(picture: Picture, drop: Drop, needle: Needle) -> bool:
    """Whether the needle leads on to something, as a letter's stroke or the middle of a long drop does not."""
    length = needle.length + needle.length_beyond
    if needle.to_border or length == math.inf:
        return True
    far_end = math.dist(drop.apex, (needle.x, needle.y)) + length
    return _beyond(picture, drop, far_end, needle.width / 2, may_taper=False) != Holder.NOTHING


def is_pierced(picture: Picture, drop: Drop) -> bool:
    """Whether something leads away from the apex, as the needle in a sessile drop does."""
    along = -(2 + 3 * drop.blur + drop.radius * np.arange(0.05, 0.4, 0.08))
    across = drop.radius * np.array([[0.0], [-0.6], [0.6]])
    middle, *sides = map(typical, drop.polarity * levels_at(picture, *drop.apex, drop.angle, across, along))
    return middle < min(sides) - _SOLID * drop.contrast


def is_drawn(picture: Picture, drop: Drop) -> bool:
    """Whether the outline is a mere line with no solid needle above it, as in a plot. A clear drop has a needle."""
    if drop.needle and not _is_hollow(picture, drop, drop.needle):
        return False
    inside, outside = (_beside_outline(picture, drop, side * _past_a_line(drop), 0.1) for side in (-1, 1))
    return typical(outside - inside) < _HOLLOW * drop.contrast


def is_marked(picture: Picture, drop: Drop) -> bool:
    """Whether a line is drawn along the rim: its edge is hard, and of a colour that neither side has."""
    if picture.channels == 1 or picture.depth > 1 or drop.blur > _DRAWN_BLUR:
        return False
    planes = [picture._replace(bytes=picture.bytes[k:], channels=1, gamma=1.0) for k in range(3)]
    inside, rim, outside = (
        typical(np.ptp([_beside_outline(plane, drop, offset, 0.1) for plane in planes], axis=0))
        for offset in (-2 * _past_a_line(drop), -1.0, 3.0)
    )
    return rim > max(inside, outside) + _DRAWN_COLOUR


def is_inside_a_rim(picture: Picture, drop: Drop) -> bool:
    """Whether what lies around the outline soon gives way again, as around the light middle of a clear drop."""
    near, far = (_beside_outline(picture, drop, out, 0.1) for out in (1 + 2 * drop.blur, 0.6 * drop.radius))
    return typical(near - far) > _RIM_ENDS * drop.contrast


def _with_own_needle(picture: Picture, drop: Drop, seen: Glance, size: float) -> Drop:
    angle, (x, y) = drop.angle, drop.on_axis(drop.neck)
    rough = seek_needle(picture, seen.edgels, seen.factor, drop.polarity, x, y, angle, size)
    found = with_needle(picture, drop, rough, 1.0 + seen.factor) if rough else drop
    if found.needle and (found.needle_is_wider or not found.equator) and _runs_on(picture, found, found.needle):
        found = drop
    apart = found.needle and found.needle.tip_gap > _LONGEST_GAP * drop.half_width
    if apart and without_needle(picture, drop).holder in (Holder.NOTHING, Holder.MARGIN):
        found = drop
    if found.needle and not found.needle_is_wider:
        return found
    # A needle too short or too faint for the thumbnail runs straight on from the drop's end.
    rough = Needle(x, y, angle, math.inf, drop.neck_width)
    straight = with_needle(picture, drop, rough, 2 + 0.06 * drop.radius)
    if not found.needle:
        return straight
    inner, hollow = straight.needle, _is_hollow(picture, found, found.needle)
    if not inner or inner.coverage < _INNER_COVERAGE or inner.width > _INNER_WIDTH * found.needle.width:
        return found._replace(ambiguous_needle=hollow)
    # Either a capillary shows its bore, or lines behind the needle, a ruler's or a tube's, flank it.
    behind = hollow or found.needle.width > _WIDEST_CAPILLARY * drop.radius
    return (straight if behind else found)._replace(ambiguous_needle=True)


def _runs_on(picture: Picture, drop: Drop, needle: Needle) -> bool:
    """Whether the edges go on down beside the drop, as a drawn box's or a tube's do."""
    clear, rows = 2 + 3 * drop.blur, drop.fit.profile
    # The stretch in which the drop is narrower than the needle: above its equator, or else at its cap.
    hidden = arc_where(rows, R, (needle.width / 2 - clear) / drop.radius, drop.equator)
    low, high = (hidden if hidden < drop.end else 0.0, drop.end) if drop.equator else (0.0, min(drop.end, hidden))
    length = min(drop.height(high) - drop.height(low), drop.radius) - clear
    if length < 4 * clear:
        return False
    below = started_at(needle, *drop.on_axis(high, -(length + clear) / drop.radius))._replace(length=length)
    stride = 1 + int(length / 12)
    contrasts = below.trace(picture, drop.polarity, 2.0, drop.blur, stride)[CONTRAST]
    return bool(np.count_nonzero(contrasts > _CLOSING_CONTRAST * drop.contrast) > _RUNS_ON * 2 * length / stride)


def _past_a_line(drop: Drop) -> float:
    """How far from an edge, px, a drawn line has ended."""
    return 4 + 3 * drop.blur + 0.04 * drop.radius


def _is_hollow(picture: Picture, drop: Drop, needle: Needle) -> bool:
    depth = min(_past_a_line(drop), needle.width / 2)
    return drop.polarity * step_across(picture, needle[:5], depth) < _HOLLOW * drop.contrast


def _beside_outline(picture: Picture, drop: Drop, offset: float, start: float) -> np.ndarray:
    """Levels times the polarity, `offset` px outside both sides of the outline, from that share of its arc on."""
    rows = drop.fit.profile[int(start * drop.end / STEP) : int(0.9 * drop.end / STEP) : 5]
    across, along = drop.radius * rows[:, R] + offset * rows[:, SIN], drop.radius * rows[:, Z] - offset * rows[:, COS]
    return drop.polarity * levels_at(picture, *drop.apex, drop.angle, np.array([-across, across]), along)


def _beyond(picture: Picture, drop: Drop, height: float, half: float, may_taper: bool = True) -> int:
    """The Holder of a body that, `height` px above the apex, is `half` px to either side of the axis."""
    import cv2

    if not contains(
        picture, _chord(drop, height + max(2 * drop.margin * drop.radius, _AT_BORDER * drop.half_width), half)
    ):
        return Holder.OUT_OF_VIEW
    cell = max(1.0, _CELL * drop.half_width)
    body = round(half / cell)
    across, along = cell * np.arange(-body - _ASIDE, body + _ASIDE + 1), height + cell * np.arange(-1, _AHEAD)[:, None]
    levels = drop.polarity * levels_at(picture, *drop.apex, drop.angle, across, along)
    background = typical(_beside_outline(picture, drop, 2 + 3 * drop.blur, 0.5))
    solid = (levels < background - _SOLID * drop.contrast).astype(np.uint8)
    solid[0, _ASIDE:-_ASIDE] = 1
    _, _, _, (left, _, width, depth) = cv2.floodFill(solid, None, (_ASIDE + body, 0), (2,), flags=8)
    sides = np.s_[:_FACE_DEPTH, _ASIDE - _FACE_WIDTH], np.s_[:_FACE_DEPTH, _FACE_WIDTH - _ASIDE - 1]
    wide = [(solid[side] == 2).any() for side in sides]
    if any(wide) and all(seen or np.isnan(levels[side]).all() for seen, side in zip(wide, sides, strict=True)):
        return Holder.FACE
    if not may_taper and depth > _TAPER_DEPTH and not np.isnan(levels[_TAPER_DEPTH, _ASIDE:-_ASIDE]).any():
        joined = np.flatnonzero(solid[_TAPER_DEPTH] == 2)
        if max(_ASIDE + body - joined[0], joined[-1] - _ASIDE - body) < body - 2:
            return Holder.NOTHING
    if depth == len(along) or left == 0 or left + width == len(across) or np.isnan(levels[depth, _ASIDE:-_ASIDE]).any():
        return Holder.STEM
    # It seems to end here. The grid is too coarse for a thin glass wall, so only an edge across proves that.
    last = np.flatnonzero(solid[max(depth - 3, 0)] == 2)
    lid = _chord(drop, along.item(depth) - cell / 2, max(0.35 * cell * (last[-1] - last[0]), 0.3 * half, 3.0))
    trace = trace_edge(picture, lid, drop.polarity, 2 + 5 * cell, drop.blur, 1)
    trace = trace[:, trace[CONTRAST] > _CLOSING_CONTRAST * drop.contrast]
    lines = np.abs(lid[1] - lid[0]).max()
    if trace.shape[1] < lines / 2:
        return Holder.STEM
    places = trace[Y if abs(math.cos(drop.angle)) > 0.7 else X]
    straight = np.count_nonzero(np.abs(places - typical(places)) < _STRAIGHT_PX) > _STRAIGHT_SHARE * lines
    return Holder.MARGIN if straight and cell * (last[-1] - last[0]) > half else Holder.NOTHING


def _chord(drop: Drop, height: float, half: float) -> np.ndarray:
    """Across the axis, so that outside is away from the apex."""
    x, y = drop.on_axis(0.0, height / drop.radius)
    dx, dy = half * math.cos(drop.angle), half * math.sin(drop.angle)
    return np.array([(x + dx, y + dy), (x - dx, y - dy)])
