"""How much JPEG's blocks have changed an edge.

Compression drops the finest wave of each block of 8 pixels, and leaves steps between the blocks. So that wave is
missing in runs of 8 that begin where a block does, and is strong in the others. Noise and detail have no such phase.
"""

import math

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import whole
from dropshape.compiled.lanes import LANES, as_double, as_single, lane_numbers, least_of, most, most_of, where
from dropshape.vision.edges.profile.stacks import POINT_X, POINT_Y, SECTOR
from dropshape.vision.lens import pictured_at
from dropshape.vision.picture import Picture, green_at

_BLOCK, _RUNS = LANES, 200  # a lane for each pixel of a block
_FINEST_WAVE = np.cos(math.pi * (np.arange(_BLOCK) + 0.5) * (_BLOCK - 1) / _BLOCK) / 2
_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples' fractions are spread evenly
_PLAIN_PHASE = 0.4  # the weakest phase's power over the usual one: with more, it is chance
_ONE_WAY_PHASE = 0.6  # likewise for each way: an eyepiece's ticks may have the blocks' pitch, but only one way
_LASTING = 0.5  # of the steps: like edges are changed alike, so this much does not average out as noise does


@kernel
def compression_error(picture: Picture, points: np.ndarray) -> float:
    """The standard deviation that it leaves in the stacks about these `points`, over the light level."""
    picked, stacked, count = np.empty((points.shape[1], 2), np.int64), 0, 0
    for i in range(len(picked)):
        stacked += points[SECTOR, i] >= 0
    for i in range(len(picked)):
        x, y = pictured_at(picture.lens, points[POINT_X, i], points[POINT_Y, i])
        picked[count, 0], picked[count, 1] = column, row = int(x + 0.5), int(y / picture.aspect + 0.5)
        # Points are picked by their distances from the borders, so that a turned or mirrored picture gives the same.
        beside, above = min(column, picture.width - 1 - column), min(row, picture.height - 1 - row)
        turns = beside * above * _GOLDEN
        count += (points[SECTOR, i] >= 0) & (min(beside, above) >= _BLOCK) & ((turns - int(turns)) * stacked < _RUNS)
    runs, by_phase = np.empty((count, 2 * _BLOCK), np.float32), np.empty((_BLOCK, _BLOCK))
    weakest = usual = light = 0.0
    for way in range(2):
        step = picture.row_step if way else picture.column_step
        for first in range(_BLOCK):
            by_phase[first, whole(0)] = 0
        for i in range(count):  # the pixels of all the runs that hold the point
            middle = picked[i, 0] * picture.column_step + picked[i, 1] * picture.row_step
            for k in range(0, 2 * _BLOCK, LANES):
                runs[i, whole(k)] = green_at(picture, (middle + (k + 1 - _BLOCK) * step, step))
        for i in range(count):
            wave = as_single(0)
            for k in range(_BLOCK):
                wave += _FINEST_WAVE[k] * runs[i, whole(k)]
            by_phase[(picked[i, way] + 1) % _BLOCK, whole(0)] += wave * wave
            light += most_of(most(runs[i, whole(0)], runs[i, whole(_BLOCK - 1)])) / (2 * count)
        low, middling = _weakest_and_usual(by_phase)
        if not low < _ONE_WAY_PHASE * middling:
            return 0.0
        weakest, usual = weakest + low / (2 * count), usual + middling / (2 * count)
    return _LASTING * math.sqrt(usual - weakest) / light if weakest < _PLAIN_PHASE * usual and light > 0 else 0.0


@subkernel
def _weakest_and_usual(by_phase: np.ndarray) -> tuple[float, float]:
    """Of the powers at the eight phases. Each row holds them from its own phase on."""
    powers = as_double(0)
    for first in range(_BLOCK):
        powers += by_phase[first, (lane_numbers() - first) & (_BLOCK - 1)]
    weakest = least_of(powers)
    for _ in range(_BLOCK // 2):
        lowest = least_of(where(powers == least_of(powers), lane_numbers(), LANES))
        powers = where(lane_numbers() == lowest, math.inf, powers)
    return weakest, least_of(powers)
