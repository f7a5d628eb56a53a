"""From the arcs of a thumbnail to outlines in the picture."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel, present
from dropshape.methods.pendant.drop import Drop
from dropshape.methods.pendant.fit import BEYOND, Shape, Span, fit_trace
from dropshape.methods.pendant.orientation import ORIENTATIONS
from dropshape.methods.pendant.outline import ROUGH_LINES, ROUGH_STEPS, follow_outline
from dropshape.physics.shapes.young_laplace import profile
from dropshape.vision.coarse.arcs import CENTRE_X, CENTRE_Y, COVERAGE, POLARITY, RADIUS, find_arcs, outermost_on_arc
from dropshape.vision.coarse.edgels import STRENGTH, X, Y, find_edgels, thumbnail
from dropshape.vision.edges.subpixel import Scan
from dropshape.vision.picture import Picture

_SMALLEST_PX = 9  # a smaller circle is dust, or a letter
_MOST_EDGELS = 3500  # of a busy picture only the strongest vote, since each costs the same
_RIM_BAND = 0.1  # of its radius, to either side
_CAP_COVERAGE = 0.3  # of a circle's quarter: with less it is no cap
_FLANK_COVERAGE, _LONE_FLANK_COVERAGE = 0.1, 0.6  # a cap needs that much of both quarters beside it, or of one
_LONE_CAP_COVERAGE = 0.75  # or that much of its own, as on a drop with no equator
_ALIKE = 0.35  # radii: guesses that differ less, in place and size together, fare alike
_NECK_EXCESS = 0.2  # a quarter whose opposite is covered by this much more is the neck, not the cap
_CAP_REACH = 2.0  # radians to either side of the apex, within which edgels count as the cap's
_AHEAD = 0.85  # the arc by which an outline is followed on in each round


class Guess(NamedTuple):
    """A circle, and the side of it that may be a drop's cap."""

    score: float
    x: float
    y: float
    radius: float
    polarity: float
    angle: float
    flanks: float  # the coverage of the poorer of the two quarters beside the cap

    @property
    def cap(self) -> tuple[float, float]:
        return self.x - self.radius * math.sin(self.angle), self.y + self.radius * math.cos(self.angle)

    def is_like(self, other: "Guess") -> bool:
        if self.polarity != other.polarity or self.angle != other.angle:
            return False
        return math.dist(self.cap, other.cap) + abs(self.radius - other.radius) < _ALIKE * self.radius


class Glance(NamedTuple):
    """What one thumbnail shows."""

    factor: int
    edgels: np.ndarray
    guesses: list[Guess]  # the likeliest first


def glance(picture: Picture, factor: int, orientation: str | None, rims: Iterable[Drop] = ()) -> Glance:
    """`rims` are known to be windows or vessels. Their many edgels would outvote a small drop's."""
    voters = edgels = find_edgels(thumbnail(picture, factor), factor, picture.aspect)
    for rim in rims:
        x, y = rim.centre
        voters = voters[np.abs(np.hypot(voters[:, X] - x, voters[:, Y] - y) / rim.radius - 1) > _RIM_BAND]
    if len(voters) > _MOST_EDGELS:
        voters = voters[np.argpartition(voters[:, STRENGTH], -_MOST_EDGELS)[-_MOST_EDGELS:]]
    quarter = ORIENTATIONS.index(orientation) if orientation else -1
    found = _guesses(voters, factor, float(picture.width), picture.height * picture.aspect, quarter).tolist()
    return Glance(factor, edgels, list(map(Guess._make, sorted(found, reverse=True))))


@kernel
def _guesses(edgels: np.ndarray, factor: int, width: float, height: float, wanted: int) -> np.ndarray:
    """Each side of each arc that could be a drop's cap, a row each. Quarters follow ORIENTATIONS; -1 is any."""
    arcs = find_arcs(edgels, factor, width, height)
    guesses, count = np.empty((4 * len(arcs), 7)), 0
    for arc in arcs:
        for quarter in range(4 if arc[RADIUS] > _SMALLEST_PX else 0):
            cap, neck = min(arc[COVERAGE + quarter], 1.0), min(arc[COVERAGE + (quarter ^ 2)], 1.0)
            left, right = min(arc[COVERAGE + (quarter ^ 1)], 1.0), min(arc[COVERAGE + (quarter ^ 3)], 1.0)
            flanked = min(left, right) > _FLANK_COVERAGE or max(left, right) > _LONE_FLANK_COVERAGE
            is_cap = cap > (_CAP_COVERAGE if flanked else _LONE_CAP_COVERAGE)
            if is_cap and (quarter == wanted if wanted >= 0 else cap > neck - _NECK_EXCESS):
                score = math.sqrt(arc[RADIUS]) * cap * (cap + 3 * min(left, right)) * (1.3 + cap - neck)
                guess = (
                    score,
                    arc[CENTRE_X],
                    arc[CENTRE_Y],
                    arc[RADIUS],
                    arc[POLARITY],
                    quarter * math.pi / 2,
                    min(left, right),
                )
                for field in range(len(guess)):
                    guesses[count, field] = guess[field]
                count += 1
    return guesses[:count]


@kernel
def outline_of(picture: Picture, edgels: np.ndarray, factor: int, guess: Guess, rigid: bool) -> Drop | None:
    """Fit the cap to a thumbnail's edgels, then follow it in the picture itself.

    Dirt on a cap can lead a free fit astray, so a second try starts from a `rigid`, usual shape and takes
    in more of the outline at once.
    """
    _, x, y, radius, polarity, angle, _ = guess
    found = outermost_on_arc(edgels, x, y, radius, polarity, factor + 0.12 * radius, angle, _CAP_REACH)
    shape = Shape(x - radius * math.sin(angle), y + radius * math.cos(angle), radius / 1.05, 0.28, angle)
    span = Span(2.2, 2.2, 0.2 * factor + (0.02 if rigid else 0.005) * radius, rigid, ROUGH_STEPS, 0.0)
    cap = fit_trace(shape, profile(shape.bond, span.extent + BEYOND), found, found[2], span, 1, 0.0)
    if cap is None:
        return None
    shape, (end, reach) = present(cap).shape, (2.6, 0.15 * radius) if rigid else (1.9, 0.03 * radius)
    scan = Scan(polarity, 1.5 * factor + reach, 1.0 + 0.002 * radius, ROUGH_LINES)
    return follow_outline(picture, shape, profile(shape.bond, end + _AHEAD), scan, end, _AHEAD)
