"""Mean brightness profiles across an outline, one for each sector of it.

Whole pixels are sorted into bins by their distance from the edge. Since the edge crosses the pixels at every phase,
a stack resolves it more finely than the pixels do, and without interpolation.
"""

from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import add_four_at, block, prefetch, whole
from dropshape.compiled.lanes import LANES, Lanes, as_integer, as_single, floor, lane_numbers, least, most, where
from dropshape.vision.edges.scanlines import AHEAD
from dropshape.vision.lens import pictured_at
from dropshape.vision.picture import Picture, stored_at

# The rows of the points that are stacked, which run along the outline. A SECTOR of -1 is left out.
POINT_X, POINT_Y, NORMAL_X, NORMAL_Y, SECTOR = range(5)
# What a bin holds: its weight, its brightness, and its pixels' mean distance and squared distance from its middle.
WEIGHT, VALUE, OFF_CENTRE, SPREAD = range(4)
# A point's row or column of pixels: the first one's offset, a step's, and the last one's number; -1 for none.
_START, _STRIDE, _LAST = range(3)
_FINEST = 0.0006  # of the light level: no mean is trusted further, however many pixels it has
_NEIGHBOURS, _FURTHEST_NEIGHBOUR = 2, 40.0  # points to either side, and px, over which the outline's bend is taken


class Stacks(NamedTuple):
    """Brightness is as the camera stored it, over that of the outside. Weights are inverse variances."""

    bins: np.ndarray  # (sectors, bins, 4)
    first: float  # px outside the edge points, of the first bin's middle
    step: float


@kernel
def stack_profiles(picture: Picture, points: np.ndarray, sectors: int, first: float, last: float, bins: int) -> Stacks:
    """From `first` to `last` px outside the `points`."""
    count, step = points.shape[1], (last - first) / (bins - 1)
    runs, places = np.empty((3, count), np.int32), np.empty((3, count), np.float32)
    _lay_runs(picture, points, first, step, bins, runs, places)
    values = np.empty(int(4 * bins * step) + 2 * LANES, np.float32)
    # Pixels beyond the stack go into one more bin for each lane, or each would wait for the one before.
    sums = np.empty((sectors * bins + LANES, 4), np.float32)
    for j in range(len(sums)):
        sums[j, block(0, 4)] = 0
    jitter = lights = 1e-12
    for i in range(count):
        end, ahead = runs[_LAST, i], min(i + AHEAD, count - 1)
        prefetch(picture.bytes, runs[_START, ahead])
        prefetch(picture.bytes, runs[_START, ahead] + runs[_LAST, ahead] * runs[_STRIDE, ahead])
        for next_k in range(0, end + 1, LANES):
            k, stride = max(0, min(next_k, end + 1 - LANES)), np.int64(runs[_STRIDE, i])
            values[whole(k)] = stored_at(picture, (runs[_START, i] + k * stride, stride), False)
        light = (values[end] + values[end - 1] + values[end - 2]) / 3 if end > 0 else 0.0
        if not light > 0:
            continue
        jitter, lights = jitter + (values[end] - values[end - 2]) ** 2 / 2, lights + light * light
        for k in range(0, end + 1, LANES):
            number = as_single(lane_numbers() + k)
            place = places[0, i] + number * (places[1, i] + number * places[2, i])
            nearest = floor(place + 0.5)
            off, within = place - nearest, (nearest >= 0) & (nearest < bins) & (number <= end)
            bin = where(within, as_integer(nearest) + int(points[SECTOR, i]) * bins, lane_numbers() + sectors * bins)
            add_four_at(sums, (bin, 0), (1.0, values[whole(k)] * (1 / light), off, off * off))
    stacks = np.empty((sectors, bins, 4))
    for sector in range(sectors):
        for j in range(bins):
            pixels = sums[sector * bins + j, WEIGHT]
            stacks[sector, j, block(0, 4)] = sums[sector * bins + j, block(0, 4)] * (1 / max(pixels, 1.0))
            stacks[sector, j, WEIGHT] = pixels / (jitter / lights + pixels * _FINEST**2 + 1e-12)
    return Stacks(stacks, first, step)


@subkernel
def _lay_runs(
    picture: Picture, points: np.ndarray, first: float, step: float, bins: int, runs: np.ndarray, places: np.ndarray
) -> None:
    """A pixel's place among the bins is quadratic in its number; `places` get the three coefficients."""
    count, aspect = points.shape[1], picture.aspect
    for i in range(0, count, LANES):
        at = block(i, count)
        x, y = pictured_at(picture.lens, as_single(points[POINT_X, at]), as_single(points[POINT_Y, at]))
        nx, ny = as_single(points[NORMAL_X, at]), as_single(points[NORMAL_Y, at])
        by_rows = abs(nx) >= abs(ny) * aspect
        gain = where(by_rows, nx, ny * aspect)
        across = where(by_rows, where(gain > 0, 1.0, -1.0), 0.0)
        down = where(by_rows, 0.0, where(gain > 0, 1.0, -1.0))
        inward, length = (first - step / 2) / abs(gain) - 0.5, floor(bins * step / abs(gain)) + 2
        column, row = floor(x + across * inward + 0.5), floor(y / aspect + down * inward + 0.5)
        end_column, end_row = column + across * length, row + down * length
        is_inside = (most(column, end_column) < picture.width) & (most(row, end_row) < picture.height)
        is_used = is_inside & (least(column, end_column, row, end_row) >= 0) & (abs(gain) > 0.3) & (length >= 4)
        runs[_START, at] = as_integer(column) * picture.column_step + as_integer(row) * picture.row_step
        runs[_STRIDE, at] = as_integer(across) * picture.column_step + as_integer(down) * picture.row_step
        runs[_LAST, at] = where(is_used & (points[SECTOR, at] >= 0), length, -1.0)
        dx, dy, bend = column - x, row * aspect - y, _bend(points, lane_numbers() + i) / (2 * step)
        along, along_step = dx * ny - dy * nx, across * ny - down * aspect * nx
        places[0, at] = (dx * nx + dy * ny - first) / step + bend * along * along
        places[1, at], places[2, at] = abs(gain) / step + 2 * bend * along * along_step, bend * along_step * along_step


@subkernel
def _bend(points: np.ndarray, numbers: Lanes) -> Lanes:
    a, b = least(most(numbers - _NEIGHBOURS, 0), points.shape[1] - 1), least(numbers + _NEIGHBOURS, points.shape[1] - 1)
    dx, dy = as_single(points[POINT_X, b] - points[POINT_X, a]), as_single(points[POINT_Y, b] - points[POINT_Y, a])
    ax, ay, bx, by = points[NORMAL_X, a], points[NORMAL_Y, a], points[NORMAL_X, b], points[NORMAL_Y, b]
    square = dx * dx + dy * dy
    is_near = (square > 0) & (square < _FURTHEST_NEIGHBOUR**2) & (ax * bx + ay * by > 0.7)
    return where(is_near, (as_single(bx - ax) * dx + as_single(by - ay) * dy) / square, 0.0)
