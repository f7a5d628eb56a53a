"""A lamp as a rim mirrors it: its half-angle in each direction of the picture, and the rim's width that follows.

A lamp is taken as symmetric about both of the picture's axes. One that is off centre widens the rim on one side and
narrows it on the other, which mostly moves the outline as a whole.
"""

import math

import numpy as np

from dropshape.compiled import subkernel
from dropshape.compiled.blocks import two_at
from dropshape.compiled.lane_math import exp
from dropshape.compiled.lanes import Lanes, as_integer, as_single, least, most, where
from dropshape.vision.edges.optics import LAMP_DIRECTIONS
from dropshape.vision.edges.profile.unknowns import Unknown

DIRECTIONS = np.linspace(0, math.pi / 2, LAMP_DIRECTIONS)  # from along the picture's rows to along its columns
NO_LAMP = -14.0  # ln of a rim's width that stands for none
LOG_FADE_OF_RIM = math.log(2) / 2  # a profile's LOG_FADE is this, plus ln k, plus half of ln of the rim's width
_USUAL_DEG, _WIDEST_DEG = 14.0, 60.0


def log_rim_of(lamp_deg: float | np.ndarray) -> np.ndarray:
    """ln of the rim's width over the sight radius, for a lamp of that half-angle."""
    return np.asarray(np.log(1 - np.cos(np.radians(lamp_deg) / 2)))


def lamp_angle(log_rim: float) -> float:
    """The inverse of `log_rim_of`, in degrees."""
    return 2 * math.degrees(math.acos(1 - math.exp(min(log_rim, 0.0))))


@subkernel
def rim_toward(log_rim: np.ndarray, direction: Lanes) -> Lanes:
    """Between its values in the DIRECTIONS."""
    place = direction * ((LAMP_DIRECTIONS - 1) / (math.pi / 2))
    knot = as_integer(least(LAMP_DIRECTIONS - 2, most(0, place)))
    here, following = two_at(log_rim, knot)
    return as_single(here) + (place - knot) * as_single(following - here)


def lamp_shapes(direction: np.ndarray) -> np.ndarray:
    """(n, 3): how ln of the rim's width grows with the lamp's size, its squareness and its height."""
    tall = -np.cos(2 * direction)
    return np.array([np.ones(len(tall)), -np.log((1 + np.abs(tall)) / 2), tall]).T


def unknown_lamp(has_corners: bool) -> tuple[Unknown, Unknown, Unknown]:
    """The priors of the three shapes. Corners are taken for a square's, which asks for the least correction."""
    size = Unknown(float(log_rim_of(_USUAL_DEG)), 1.5, 0.7, NO_LAMP + 2, float(log_rim_of(_WIDEST_DEG)))
    square = Unknown(0.9, 0.05, 0.4) if has_corners else Unknown(0.3, 0.4, 0.4, 0.0, 1.0)
    return size, square, Unknown(0.0, 0.25, 0.3)


@subkernel
def rim_shift(log_rim: Lanes, sight_radius: Lanes, k: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The rim's width, px; how far it moves an edge of full gloss inward; and that by `log_rim` and by ln k."""
    root = exp(log_rim / 2)
    width, fade = root * root * sight_radius, k * math.sqrt(2) * root + 1e-4
    last = exp(-fade)
    series = 1 - fade * (2 / 3 - fade * (1 / 4 - fade * (1 / 15 - fade * (1 / 72 - fade * (1 / 420 - fade / 2880)))))
    share = where(fade < 0.5, series, 2 * (1 - last * (1 + fade)) / (fade * fade))  # which cancels for a slight fade
    return width, width * share, width * last, 2 * width * (last - share)
