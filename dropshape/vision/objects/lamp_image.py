"""The lamp's image in a clear drop, whose width gives the lamp's half-angle."""

import math

import numpy as np

from dropshape.compiled import subkernel
from dropshape.compiled.blocks import whole
from dropshape.compiled.lanes import LANES, as_single, lane_numbers, where
from dropshape.vision.picture import Picture, green_at, nearest_pixels

_POINTS, _AT_RIM = 100, 3  # evenly along a chord; so many at each end are not counted as lit
_OUTSIDE = 1.12  # half widths from the middle, where the background is taken
_CHORDS, _APART = 3, 0.15  # half widths from one chord to the next; the lamp may be a little high or low
_LIT = 0.4  # of the way from the drop's darkest to the background


@subkernel
def lamp_image(picture: Picture, x: float, y: float, angle: float, half_width: float) -> float:
    """The lit share of the widest chord of a drop, whose middle is (x, y). The axis is `angle` from upright."""
    sin, cos, values = half_width * math.sin(angle), half_width * math.cos(angle), np.empty((_CHORDS, _POINTS + LANES))
    darkest, light, most_lit = math.inf, 0.0, 0
    for chord in range(_CHORDS):
        for i in range(0, _POINTS + 2, LANES):
            k, above = lane_numbers() + i, _APART * (chord - 1)
            across = where(
                k < _POINTS, (as_single(k) + 0.5) * (2 / _POINTS) - 1, where(k > _POINTS, _OUTSIDE, -_OUTSIDE)
            )
            offsets = nearest_pixels(picture, across * cos + (x + above * sin), across * sin + (y - above * cos))[0]
            values[chord, whole(i)] = green_at(picture, offsets)
        for i in range(_POINTS):
            darkest = min(darkest, values[chord, i])
        light += (values[chord, _POINTS] + values[chord, _POINTS + 1]) / (2 * _CHORDS)
    for chord in range(_CHORDS):
        lit = 0
        for i in range(_AT_RIM, _POINTS - _AT_RIM):
            lit += values[chord, i] > darkest + _LIT * (light - darkest)
        most_lit = max(most_lit, lit)
    return most_lit / _POINTS


def lamp_from_image(share: float, index: float) -> float:
    """The lamp's half-angle in degrees, for a drop with that refractive index over its surroundings'.

    At the equator a drop is a circle, which turns a ray at the height h by 2·(asin h - asin(h/n)).
    """
    share = min(share, index)
    return 2 * abs(math.degrees(math.asin(share) - math.asin(share / index)))
