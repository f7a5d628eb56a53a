"""A needle or a wire anywhere in a picture: told from walls, holders and highlights, and measured."""

import math
from typing import NamedTuple

import numpy as np

from dropshape.vision.coarse.bars import Bar, find_bars
from dropshape.vision.coarse.edgels import shrink_factors
from dropshape.vision.edges.subpixel import BLUR, CLIPPED, CONTRAST, Scan, X, Y
from dropshape.vision.objects.needle import Needle, measure_needle
from dropshape.vision.picture import Picture

_LINES = 600  # rows or columns across each edge, at most
_FEWEST_POINTS = 8  # on both edges; fewer give no median worth having
_MOST_MEASURED = 60  # bars, the strongest first
_SOLID = 0.6  # share of a bar's width: with less it is a tube, or the gap between two things
_SHORTEST_TIP = 0.5  # widths, for a bar that is not solid
_LEAST_COVERAGE = 0.5  # of the edge that shows less; with less there is no rod
_FAINTEST_POINT, _FAINTEST_ONWARD = 0.15, 0.25  # of a rod's contrast: less is noise, along it and past its tip
_FAINTEST_ROD = 0.2  # of the strongest rod's contrast: less is a shadow or a reflection
_RUNS_ON = 0.7  # coverage of an edge past the tip, above which that is no tip
_MOST_BOW, _MOST_BOW_PX, _BALL_BOW = 0.01, 0.5, 0.15  # a rod bows less than widths plus px, and than this of a ball's
_MOST_TAPER = 0.1  # of the length; more is a cone
_RIVAL_MERIT, _RIVAL_WIDTH = 0.25, 0.02  # a rival has this share of the best's merit, and differs this much in width
_PARALLEL = 0.1  # the sine of the angle within which one rod can be part of another, or its holder
_OFF_CENTRE, _THINNER = 0.2, 0.95  # a held needle's most offset, in its own widths, and most width, in its holder's


class Rod(NamedTuple):
    """In square pixels."""

    needle: Needle
    polarity: float
    blur: float
    contrast: float
    clipped: float  # share of the edges that is overexposed
    points: np.ndarray  # (n, 2) on the edges
    bow: float  # how much wider its middle is than its ends; a drop's flanks have some, a rod has none
    balance: float  # the fainter edge's contrast over the other's


class Found(NamedTuple):
    rod: Rod
    bar: Bar
    rivals: tuple[float, ...]  # the widths of other things that would do nearly as well


def measure_rod(picture: Picture, rough: Needle, polarity: float, reach: float) -> Rod | None:
    """Both edges within `reach` px of a rough needle's, whatever their blur.

    One that is known to run on (`spared` is infinite) may be measured on a shorter stub.
    """
    blur = 1.5
    for _ in range(5):
        trace = rough.trace(picture, polarity, reach, blur, 1 + int(rough.length / 40))
        if trace.shape[1] < _FEWEST_POINTS:
            return None
        blur, last = min(float(np.median(trace[BLUR])), 0.25 * rough.width + 0.5), blur
        if abs(blur - last) < 0.05 * blur:
            break
    contrast = float(np.median(trace[CONTRAST]))
    whole = rough._replace(length=rough.length + rough.length_beyond)
    scan = Scan(polarity, reach + 0.5 * blur, blur, _LINES)
    needle = measure_needle(picture, whole, scan, _FAINTEST_POINT * contrast, rough.length)
    if not needle:
        return None
    trace = needle.trace(picture, polarity, 1.5 + blur, blur, 1 + int(needle.length / _LINES))
    if trace.shape[1] < _FEWEST_POINTS:
        return None
    points = trace[[X, Y]].T
    along, across = rod_coordinates(needle, points)
    in_middle, outside = np.abs(along / needle.length - 0.5) < 0.25, np.abs(across) - needle.width / 2
    bow = 2 * float(np.median(outside[in_middle]) - np.median(outside[~in_middle])) if np.ptp(1 * in_middle) else 0.0
    sides = [float(np.median(trace[CONTRAST, side])) if side.any() else 0.0 for side in (across < 0, across >= 0)]
    return Rod(needle, polarity, blur, contrast, float(trace[CLIPPED].mean()), points, bow, min(sides) / max(sides))


def rod_coordinates(needle: Needle, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How far points lie along a needle from its start, and to the right of its centre line."""
    dx, dy = (points - (needle.x, needle.y)).T
    sin, cos = math.sin(needle.angle), math.cos(needle.angle)
    return dx * sin - dy * cos, dx * cos + dy * sin


def find_rod(picture: Picture, with_tip: bool) -> Found | None:
    """The likeliest needle (`with_tip`) or wire. Where there is none of that kind, the likeliest of the other."""
    usual, finer, coarser = shrink_factors(picture)
    found = _measured(picture, usual, finer) or _measured(picture, coarser)
    if with_tip and (tipped := [one for one in found if one.bar.has_tip]):
        found = _darkest(tipped)
        found = [one for one in found if not any(_is_holder_of(one, other) for other in found)]
    else:
        found = _darkest([one for one in found if one.bar.solid > _SOLID]) or _darkest(found)
        # In a tube, each wall is a dark bar too, and so may be the whole tube. The wire is the innermost.
        deepest = max((one.bar.walls for one in found), default=0)
        found = [one for one in found if one.bar.walls == deepest]
    found = [one for one in found if not any(_is_part_of(one, other) for other in found)]
    if not found:
        return None
    best = max(found, key=_merit)
    width = best.rod.needle.width
    rivals = {round(one.rod.needle.width) for one in found if _merit(one) > _RIVAL_MERIT * _merit(best)}
    return best._replace(rivals=tuple(sorted(one for one in rivals if abs(one - width) > 1 + _RIVAL_WIDTH * width)))


def _measured(picture: Picture, *factors: int) -> list[Found]:
    bars = [bar for factor in factors for bar in find_bars(picture, factor)]
    bars = [b for b in bars if b.solid > _SOLID or (b.has_tip and b.rough.length > _SHORTEST_TIP * b.rough.width)]
    bars = [bar for bar in bars if bar.held or bar.rough.length > bar.rough.width]
    bars.sort(key=lambda bar: -bar.strength * bar.rough.length * (1.0 if bar.polarity > 0 else 0.3))
    found = []
    for bar in bars[:_MOST_MEASURED]:
        rod = measure_rod(picture, bar.rough, bar.polarity, 1.0 + bar.factor)
        if rod and rod.needle.coverage > _LEAST_COVERAGE and _is_straight(rod):
            found.append(Found(rod, bar._replace(has_tip=bar.has_tip and not _runs_on(picture, rod, bar)), ()))
    strongest = max((one.rod.contrast for one in found), default=0)
    found = [one for one in found if one.rod.contrast > _FAINTEST_ROD * strongest]
    return [one for one in found if one.bar.held] or found


def _runs_on(picture: Picture, rod: Rod, bar: Bar) -> bool:
    """Whether an edge goes on past the supposed tip to the border, as a wall's does that a speck has broken."""
    far = float(picture.width + picture.height)
    x, y, angle = bar.rough[:3]
    onward = Needle(x, y, angle + math.pi, far, rod.needle.width)
    stride = 2 * bar.factor
    trace = onward.trace(picture, rod.polarity, 2.0 + 2 * bar.factor, rod.blur, stride)
    along, across = rod_coordinates(onward, trace[[X, Y]].T[trace[CONTRAST] > _FAINTEST_ONWARD * rod.contrast])
    for side, (x0, y0, x1, y1) in zip((-1, 1), onward.corners(), strict=True):
        steps = np.linspace((x0, y0), (x1, y1), int(far / stride))
        in_view = ((steps >= 0) & (steps < (picture.width, picture.height * picture.aspect))).all(axis=1)
        if np.count_nonzero((side * across > 0) & (along > 0)) > _RUNS_ON * in_view.sum():
            return True
    return False


def _is_straight(rod: Rod) -> bool:
    """A round outline's flanks pass for straight over a short length, but bow by the square of that."""
    needle = rod.needle
    as_a_ball = 0.25 * needle.length**2 / needle.width
    most_bow = min(_BALL_BOW * as_a_ball, _MOST_BOW_PX + _MOST_BOW * needle.width)
    return abs(rod.bow) < most_bow and abs(needle.taper) < _MOST_TAPER * needle.length


def _darkest(found: list[Found]) -> list[Found]:
    """Backlit things are dark. Light bars beside them are only the gaps between them, or highlights."""
    return [one for one in found if one.rod.polarity > 0] or found


def _merit(found: Found) -> float:
    rod = found.rod
    return found.bar.rough.length * math.sqrt(rod.needle.width) * rod.contrast * rod.needle.coverage


def _relative(one: Found, other: Found) -> tuple[np.ndarray, float]:
    """Where the ends of one bar lie along another, and how far its middle is off that one's centre line."""
    ends = np.reshape(one.bar.rough.corners(), (2, 2, 2)).mean(axis=0)
    along, across = rod_coordinates(other.bar.rough, ends)
    parallel = abs(math.sin(one.bar.rough.angle - other.bar.rough.angle)) < _PARALLEL
    return np.sort(along), abs(float(across.mean())) if parallel else math.inf


def _is_part_of(one: Found, other: Found) -> bool:
    """As the two sides of a highlight are, or a glass capillary's walls."""
    (start, end), off_centre = _relative(one, other)
    narrow, wide, slack = one.rod.needle.width, other.rod.needle.width, 1 + one.bar.factor
    beside = min(end, other.bar.rough.length) - max(start, 0) > 0.5 * (end - start)
    return bool(beside and narrow < wide - 2 * slack and off_centre + narrow / 2 < wide / 2 + slack)


def _is_holder_of(holder: Found, needle: Found) -> bool:
    """Whether a thinner rod comes out of this one's end."""
    (_, end), off_centre = _relative(needle, holder)
    thin, thick = needle.rod.needle.width, holder.rod.needle.width
    in_line = off_centre < _OFF_CENTRE * thin + 2 and end < 0.1 * thick + 3 * holder.bar.factor
    return bool(in_line and thin < _THINNER * thick and needle.bar.rough.length > thin and needle.bar.solid > _SOLID)
