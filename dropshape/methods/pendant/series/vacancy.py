"""Whether a frame that gave no result shows that the drop has left, or is merely spoilt."""

import numpy as np

from dropshape.methods.pendant.drop import Drop
from dropshape.methods.pendant.observation import Glimpse
from dropshape.vision.coarse.levels import levels_at, typical
from dropshape.vision.picture import as_picture

_NEEDLE_CONTRAST, _DROP_CONTRAST = 0.25, 0.2  # of the drop's edge: a needle shows by more, and a vacant row by less
_SAME_LIGHT = 0.5  # of that contrast, between a vacant row and the background beside the needle
_HEIGHTS = np.linspace(0.1, 0.8, 12)  # of the drop, at which a gap is sought


def is_vacated(glimpse: Glimpse, drop: Drop) -> bool:
    """Whether the needle is still in its place, with clear background somewhere across where `drop` hung."""
    small, factor, aspect, gamma = glimpse
    picture, (x, y) = as_picture(small, aspect=aspect, gamma=gamma), drop.apex

    def light(across: np.ndarray, along: np.ndarray) -> np.ndarray:
        apex = (x + 0.5) / factor - 0.5, (y + 0.5) / factor - 0.5
        return drop.polarity * levels_at(picture, *apex, drop.angle, across / factor, along[:, None] / factor)

    height, half = drop.height(drop.end), (drop.needle.width if drop.needle else drop.top_width) / 2
    above = height + factor + drop.radius * np.array([0.05, 0.15, 0.25])
    background = typical(light((half + 2 * factor + 0.1 * drop.radius) * np.array([-1.0, 1.0]), above))
    needle = typical(np.fmin.reduce(light(half * np.linspace(-1, 1, 9), above), axis=1))
    if not background - needle > _NEEDLE_CONTRAST * drop.contrast:
        return False
    rows = light((1.1 * drop.half_width + factor) * np.linspace(-1, 1, 65), height * _HEIGHTS)
    darkest, lightest = np.fmin.reduce(rows, axis=1), np.fmax.reduce(rows, axis=1)
    # Uneven light changes the background smoothly, whereas an edge lies within a few samples.
    steepest = np.fmax.reduce(np.abs(rows[:, 3:] - rows[:, :-3]), axis=1)
    lit = np.maximum(background - darkest, lightest - background) < _SAME_LIGHT * drop.contrast
    return bool((lit & (steepest < _DROP_CONTRAST * drop.contrast)).any())
