"""The unknowns of the profile's fit: their names, their priors, and the terms that each one changes.

Each has a Gaussian prior, so what the picture does not show stays at its usual value, and shows up in the covariance.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dropshape.vision.edges.profile import terms as term
from dropshape.vision.edges.profile.sectors import BY_BLUR, BY_GRID, BY_TALL_BLUR, EVERY

# The columns of the links. A sector's OWN unknown follows that of the sector before.
UNKNOWN, TERM, GAIN, OWN = range(4)
HELD = 1e-4  # the spread of an unknown that is not fitted
_KURTOSIS = 0.4  # defocus, a colour mosaic and compression all leave a blur that is no Gaussian
_ASTIGMATISM = 0.3  # of the blur's variance: a video line, a slanting window and a tube all blur one way more


class Unknown(NamedTuple):
    usual: float
    spread: float  # standard deviation
    stride: float  # the longest step that is safe
    least: float = -math.inf
    most: float = math.inf


_ANY_GAMMA = Unknown(0.55, 0.2, 0.2, 0.41, 0.8)  # as its exponent; a camera that has less has none


class Unknowns:
    """Add those that all sectors share, and then each sector's own. The first is 1; see `equations.py`."""

    def __init__(self, sectors: int) -> None:
        self.places: dict[str, slice] = {}
        self.at: dict[str, int] = {}
        self._sectors, self._priors = sectors, [Unknown(1.0, math.inf, math.inf)]
        self._links = [(0, term.BRIGHTNESS, EVERY, False)]

    def add(self, name: str, unknown: Unknown, *gains: dict[int, int]) -> None:
        """One unknown for each of the `gains`, which say by which row of the sectors' gains it changes which term."""
        for number, rows in enumerate(gains, len(self._priors)):
            self._links += [(number, which, row, False) for which, row in rows.items()]
        self._name(name, unknown, len(gains))

    def add_own(self, name: str, unknown: Unknown, which: int, row: int = EVERY) -> None:
        """One for each sector, without bounds."""
        self._links.append((len(self._priors), which, row, True))
        self._name(name, unknown, self._sectors)

    def add_camera(self, gamma: Unknown | None, sharpening: Unknown | None, darkest: float) -> None:
        """Those of the lens, the levels and the camera."""
        self.add("variance", Unknown(1.0, 1.0, 0.4, 0.1), {term.VARIANCE: BY_BLUR})
        self.add("astigmatism", Unknown(0.0, _ASTIGMATISM, 0.3), {term.VARIANCE: BY_TALL_BLUR})
        self.add("halo", Unknown(0.0, 0.1, 0.15, 0.0, 0.9), {term.HALO: EVERY})
        self.add("halo width", Unknown(0.0, 0.5, 0.4, -0.7, 1.5), {term.HALO_WIDTH: EVERY})
        self.add("mask", Unknown(0.0, 0.03 if sharpening else 0.15, 0.2), {term.MASK_GROWTH: EVERY})
        self.add("kurtosis", Unknown(0.0, _KURTOSIS, 0.5), {term.KURTOSIS: EVERY})
        self.add("pixel grid", Unknown(0.0, _KURTOSIS / 2, 0.5), {term.KURTOSIS: BY_GRID})
        self.add("light", Unknown(1.0, 0.1, 0.1), {term.LIGHT: EVERY})
        self.add("slope", Unknown(0.0, 0.0005, 0.01), {term.SLOPE: EVERY})
        self.add("exponent", gamma or _ANY_GAMMA, {term.EXPONENT: EVERY})
        self.add("sharpening", sharpening or Unknown(0.0, 0.3, 0.3, 0.0, 4.0), {term.SHARPENING: EVERY})
        self.add("dark", Unknown(darkest, 0.2, 0.1, 0.0), {term.DARK: EVERY})

    def add_darks(self) -> None:
        self.add_own("darks", Unknown(0.0, 0.03, 0.1), term.DARK)

    @cached_property
    def links(self) -> np.ndarray:
        return np.array(self._links, np.int64)

    @cached_property
    def priors(self) -> np.ndarray:
        return np.array(self._priors)

    def _name(self, name: str, unknown: Unknown, count: int) -> None:
        self.at[name] = first = len(self._priors)
        self.places[name] = slice(first, first + count)
        self._priors += [unknown] * count


def known_gamma(gamma: float, error: float | None) -> Unknown | None:
    """The prior of the exponent, for a gamma with that relative 95 % error."""
    return None if error is None else Unknown(1 / gamma, max(error / 2 / gamma, HELD), 0.1, 0.1, max(1.0, 1 / gamma))
