"""Patterns that a camera's readout leaves in a frame: a raw colour mosaic, and two fields taken at different times.

Every frame is tested, so the test reads a few thousand pixels, whatever the picture's size.
"""

from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import prefetch_for_one_use, whole
from dropshape.compiled.lanes import LANES, as_single, least, least_of, most, most_of, sum_of
from dropshape.vision.picture import Picture, green_at

_ROWS, _COLUMNS, _CELLS = 24, 64, 16  # rows that are sampled; and on each, points for edges, and cells of a mosaic
_SMALLEST = 80  # px a side: a smaller picture has no room for them
_LEAST_PATTERN = 0.01  # amplitude over the mean level; a sensor's own fixed pattern is weaker
_FEWEST_ROWS = 10  # sampled rows that must, in effect, show the same pattern: noise and texture reach about 1
_DEAD_COLOUR = 0.08  # of the strongest colour's contrast: a weaker one holds little but noise
_EDGE = 0.2  # of the sample's range: a smaller step between two of its points is not examined
_MOST_EDGES, _MOST_IN_ROW, _SHUFFLE = 24, 4, 7  # edges examined each way, on every so many rows in turn
_WINDOW, _PROBE = 12, 4  # rows over which an edge must zigzag; columns that are added up across a level one
# How far apart the fields must show an edge, px. A perfectly sharp edge is rounded to whole pixels, which alone
# can part them by 0.5 px along the rows and by 1 px across them.
_LEAST_SIDEWAYS, _LEAST_UPWARD = 0.7, 1.5
_EVEN_COMB = 0.4  # a comb's shortest tooth over its longest
_PLAIN_STEP, _COMB_DEPTH = 1.3, 0.2  # of a step: all that one field may rise and fall, and what both must add to that
_FEWEST_COMBS, _LEAST_COMBED = 2, 0.25  # on either side of a thing, and of all edges: fewer are chance, or hatching


class Readout(NamedTuple):
    mosaic: bool = False
    interlaced: bool = False


def find_readout(picture: Picture) -> Readout:
    if min(picture.height, picture.width) < _SMALLEST:
        return Readout()
    return Readout(*_readout(picture))


@kernel
def _readout(picture: Picture) -> tuple[bool, bool]:
    rows, columns, chequer = _alternations(picture)
    # Three colours on four sites differ in a chequer, or else by rows and columns alike. Fields differ by rows alone.
    mosaic = chequer or (rows and columns)
    return mosaic, not mosaic and (rows or _is_combed(picture))


def without_mosaic(pixels: np.ndarray) -> np.ndarray:
    """A grey picture of the same size and depth, in the levels of the brightest colour.

    Each of the four sites is brought to those levels, so that every pixel keeps its own share of an edge. A binomial
    filter then removes what is left of the pattern, as on a coloured object, and moves no edge.
    """
    import cv2

    grey = np.nan_to_num(pixels[..., :3].mean(axis=2, dtype=np.float32) if pixels.ndim == 3 else pixels)
    grey = grey.astype(np.float32)
    sites = [grey[y::2, x::2] for y in (0, 1) for x in (0, 1)]
    height, width = sites[3].shape
    size = (max(width // 8, 1), max(height // 8, 1))  # in blocks, so that noise does not pass for contrast
    blocks = np.array([cv2.resize(site[:height, :width], size, interpolation=cv2.INTER_AREA).ravel() for site in sites])
    means, covariance = blocks.mean(axis=1), np.cov(blocks)
    best = int(covariance.diagonal().argmax())
    gains = covariance[best] / max(covariance[best, best], 1e-30)
    live = np.zeros_like(grey)
    for index, site in enumerate(sites):
        usable = gains[index] > _DEAD_COLOUR or index == best
        site[:] = (site - means[index]) / (gains[index] or 1.0) + means[best] if usable else 0.0
        live[index // 2 :: 2, index % 2 :: 2] = usable
    return _as(cv2.GaussianBlur(grey, (3, 3), 0) / cv2.GaussianBlur(live, (3, 3), 0), pixels.dtype)


def one_field(pixels: np.ndarray) -> np.ndarray:
    """The even rows, with the odd ones interpolated between them."""
    even, frame = pixels[::2].astype(np.float32), pixels.copy()
    frame[1:-1:2] = _as((even[:-1] + even[1:]) / 2, pixels.dtype)
    frame[-1] = pixels[2 * len(even) - 2]
    return frame


def _as(levels: np.ndarray, kind: np.dtype) -> np.ndarray:
    return (np.rint(levels).clip(0, np.iinfo(kind).max) if kind.kind == "u" else levels).astype(kind)


@subkernel
def _alternations(picture: Picture) -> tuple[bool, bool, bool]:
    """Whether the levels alternate by rows, by columns, and in a chequer."""
    high, wide = (picture.height - 4) // _ROWS & ~1, (picture.width - 2) // _CELLS & ~1  # even, to stay on one site
    top, left = (picture.height - high * (_ROWS - 1)) // 2 & ~1, (picture.width - wide * (_CELLS - 1)) // 2 & ~1
    cells, sums, level = np.empty((_ROWS, 6, _CELLS), np.float32), np.empty((3, 2)), 0.0
    for row in range(_ROWS):
        for site in range(6):
            start = (top + row * high + site // 2) * picture.row_step + (left + site % 2) * picture.column_step
            for k in range(_CELLS if site % 2 else 0):
                prefetch_for_one_use(picture.bytes, start + high * picture.row_step + k * wide * picture.column_step)
            for k in range(0, _CELLS, LANES):
                cells[row, site, whole(k)] = green_at(
                    picture, (start + k * wide * picture.column_step, wide * picture.column_step)
                )
    for pattern in range(3):
        sums[pattern, 0] = sums[pattern, 1] = 0.0
        for row in range(_ROWS):
            amplitude = 0.0  # of a whole row of cells, so that a ruled line along it counts once
            for k in range(0, _CELLS, LANES):
                # The rows above and below stand for one, so that a slope of the light is no pattern.
                at = whole(k)
                a, b = (cells[row, 0, at] + cells[row, 4, at]) / 2, (cells[row, 1, at] + cells[row, 5, at]) / 2
                c, d = cells[row, 2, at], cells[row, 3, at]
                amplitude += sum_of(a + b - c - d if pattern == 0 else a - b + (c - d if pattern == 1 else d - c))
                level += sum_of(abs(a + b + c + d)) / 3
            sums[pattern, 0] += amplitude
            sums[pattern, 1] += amplitude * amplitude
    for pattern in range(3):
        total = abs(sums[pattern, 0])
        sums[pattern, 0] = total > _LEAST_PATTERN * level and total * total > _FEWEST_ROWS * sums[pattern, 1]
    return sums[0, 0] > 0, sums[1, 0] > 0, sums[2, 0] > 0


@subkernel
def _is_combed(picture: Picture) -> bool:
    """Whether the even and the odd rows show the picture's strong edges in different places."""
    high, wide = (picture.height - 2 * _WINDOW) // _ROWS & ~1, max(picture.width // _COLUMNS, 2)
    columns = (picture.width - 4 * _PROBE) // wide
    top, left = (picture.height - high * (_ROWS - 1)) // 2, (picture.width - wide * (columns - 1)) // 2
    grid, darkest, lightest = np.empty((_ROWS, columns), np.float32), as_single(np.inf), as_single(-np.inf)
    for row in range(_ROWS):
        start = (top + row * high) * picture.row_step + left * picture.column_step
        for column in range(columns):
            prefetch_for_one_use(picture.bytes, start + high * picture.row_step + column * wide * picture.column_step)
        for column in range(0, columns, LANES):
            first, apart = min(column, columns - LANES), wide * picture.column_step
            grid[row, whole(first)] = values = green_at(picture, (start + first * apart, apart))
            darkest, lightest = least(darkest, values), most(lightest, values)
    sums, least_step = np.empty(high + _WINDOW), _EDGE * (most_of(lightest) - least_of(darkest))
    for level in range(2):  # edges that cross the rows, then those that run along them
        edges = rising = falling = 0
        width, rows = (_PROBE, high + _WINDOW) if level else (wide + 2 * _PROBE, _WINDOW)
        for turn in range(_ROWS - 1):
            row, in_row = turn * _SHUFFLE % (_ROWS - 1), 0
            for column in range(0, columns - 1, 1 + 7 * level):
                step = grid[row + level, column + 1 - level] - grid[row, column]
                if abs(step) > least_step and edges < _MOST_EDGES and in_row < _MOST_IN_ROW:
                    x, y = left + column * wide - _PROBE, top + row * high - _WINDOW // 2
                    for next_k in range(0, rows, LANES):
                        k, total = min(next_k, rows - LANES), as_single(0)
                        for i in range(width):
                            start = (y + k) * picture.row_step + (x + i) * picture.column_step
                            total += green_at(picture, (start, picture.row_step))
                        sums[whole(k)] = total / step
                    combed = _steps_twice(sums, rows) if level else _zigzags(sums)
                    rising, falling = rising + (combed and step > 0), falling + (combed and step < 0)
                    edges, in_row = edges + 1, in_row + 1
        if min(rising, falling) >= _FEWEST_COMBS and rising + falling > _LEAST_COMBED * edges:
            return True
    return False


@subkernel
def _zigzags(places: np.ndarray) -> bool:
    """Whether an edge's places in successive rows, px, lie to one side and the other by turns, and evenly."""
    lowest, highest = np.inf, -np.inf
    for k in range(1, _WINDOW - 1):
        apart = (places[k] - (places[k - 1] + places[k + 1]) / 2) * (1 - 2 * (k % 2))
        lowest, highest = min(lowest, apart), max(highest, apart)
    near, far = (lowest, highest) if lowest > 0 else (-highest, -lowest)
    return near > max(_LEAST_SIDEWAYS, _EVEN_COMB * far)


@subkernel
def _steps_twice(profile: np.ndarray, rows: int) -> bool:
    """Whether each field shows one plain rise in a column's profile, but not at the same height."""
    step = (profile[rows - 1] + profile[rows - 2] - profile[1] - profile[0]) / 2
    lead = in_fields = between = 0.0
    for k in range(2, rows):
        in_fields += abs(profile[k] - profile[k - 2]) / 2
        between += abs(profile[k] - profile[k - 1])
        lead += profile[k] * (2 * (k % 2) - 1)
    plain = step > _PROBE / 2 and in_fields < _PLAIN_STEP * step
    return plain and between > in_fields + _COMB_DEPTH * step and abs(2 * lead / step - 1) > _LEAST_UPWARD
