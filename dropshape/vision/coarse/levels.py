"""A picture's brightness at chosen places, for questions about what lies beside an edge."""

import math

import numpy as np

from dropshape.compiled import kernel
from dropshape.compiled.blocks import block
from dropshape.compiled.lanes import LANES, lane_numbers, least, where
from dropshape.vision.picture import Picture, light_at, nearest_pixels

_PLACES = 5  # along each edge of a bar


def levels_at(picture: Picture, x: float, y: float, angle: float, across: np.ndarray, along: np.ndarray) -> np.ndarray:
    """The light at the nearest pixels, NaN outside the picture. `along` runs from (x, y) as a Needle's axis does.

    It and `across` are rows, columns or tables, which are broadcast to a table.
    """
    return _levels(picture, x, y, angle, np.array(across, ndmin=2), np.array(along, ndmin=2))


@kernel
def _levels(picture: Picture, x: float, y: float, angle: float, across: np.ndarray, along: np.ndarray) -> np.ndarray:
    sin, cos, count = math.sin(angle), math.cos(angle), max(across.shape[1], along.shape[1])
    levels = np.empty((max(len(across), len(along)), count if across.size and along.size else 0))
    for row in range(len(levels)):
        for i in range(0, levels.shape[1], LANES):
            aside = across[min(row, len(across) - 1), least(lane_numbers() + i, across.shape[1] - 1)]
            ahead = along[min(row, len(along) - 1), least(lane_numbers() + i, along.shape[1] - 1)]
            offsets, inside = nearest_pixels(picture, x + aside * cos + ahead * sin, y + aside * sin - ahead * cos)
            levels[row, block(i, count)] = where(inside, light_at(picture, offsets), math.nan)
    return levels


@kernel
def step_across(picture: Picture, bar: tuple[float, float, float, float, float], depth: float) -> float:
    """The `typical` light `depth` px outside a bar's edges, less that as far inside. `bar` is as a Needle begins."""
    x, y, angle, length, width = bar
    across, along, steps, count = np.empty((4, 1)), np.empty((1, _PLACES)), np.empty(2 * _PLACES), 0
    for k in range(4):
        across[k, 0] = (width / 2 + (depth if k < 2 else -depth)) * (1 if k & 1 else -1)
    for k in range(_PLACES):
        along[0, k] = length * (k + 0.5) / _PLACES
    levels = _levels(picture, x, y, angle, across, along)
    for k in range(len(steps)):
        step, place = levels[k & 1, k >> 1] - levels[2 + (k & 1), k >> 1], count
        while place and steps[place - 1] > step:
            steps[place], place = steps[place - 1], place - 1
        steps[place], count = step, count + (step == step)
    return steps[count // 2] if count else math.nan


def typical(levels: np.ndarray) -> float:
    """The median of the levels that lie in the picture; NaN if none does."""
    known = sorted(level for level in levels.ravel().tolist() if level == level)
    return known[len(known) // 2] if known else math.nan
