"""Short runs of pixels across a guide curve: rows or columns, whichever cross it more squarely.

No pixel is interpolated sideways, so the lines' noise is independent, and a mirrored picture gives the same lines.
"""

import math

import numpy as np

from dropshape.compiled import subkernel
from dropshape.compiled.blocks import prefetch, two_at, whole
from dropshape.compiled.lanes import (
    LANES,
    Lanes,
    as_integer,
    as_single,
    floor,
    least,
    most,
    most_of,
    sqrt,
    where,
)
from dropshape.vision.picture import Picture, light_at

# The rows of the lines' table. A line runs from inside to outside, HALF pixels to either side of its middle pixel.
MIDDLE_X, MIDDLE_Y = 0, 1
OUT_X, OUT_Y = 2, 3  # one step outward: one of the two is ±1, the other 0
SLANT = 4  # length along the line per length square to the guide
PLACE, PLACE_PER_STEP = 5, 6  # the middle pixel's foot on the guide, as a fractional index
BEND = 7  # the guide's curvature
HALF, INNER, OUTER = 8, 9, 10  # INNER and OUTER of the HALF pixels lie within the picture; less than 0, no pixel does
SPARE_ROWS = 7  # that follow, for the lines' crossings
_SEGMENT, _INDEX = 0, 1  # a line's segment of the guide; its row, or -1 less its column
AHEAD = 16  # lines by which the memory is asked for pixels before they are read


@subkernel
def lay_lines(picture: Picture, guide: np.ndarray, reach: float, blur: float, stride: int) -> tuple[np.ndarray, int]:
    """Every `stride`-th line across `guide`, long enough to find an edge of that blur within `reach`; and how many.

    The table is filled up to whole lanes.
    """
    chosen, count = _crossed(picture, guide, stride if 0 < reach + blur < 1e4 else 0)
    lines = np.empty((OUTER + 1 + SPARE_ROWS, (count + LANES - 1) // LANES * LANES), np.float32)
    for i in range(0, count, LANES):
        at = whole(i)
        segment, by_rows = chosen[_SEGMENT, at], chosen[_INDEX, at] >= 0
        index = as_single(where(by_rows, chosen[_INDEX, at], -1 - chosen[_INDEX, at]))
        (x, y), (next_x, next_y) = two_at(guide, (segment, 0)), two_at(guide, (segment + 1, 0))
        dx, dy, row = as_single(next_x - x), as_single((next_y - y) / picture.aspect), as_single(y / picture.aspect)
        start, across = where(by_rows, row, as_single(x)), where(by_rows, as_single(x), row)
        run, drift = where(by_rows, dy, dx), where(by_rows, dx, dy)
        outward, share = where(where(by_rows, -dy, dx) > 0, 1.0, -1.0), (index - start) / run
        slant, lean = sqrt(dx * dx + dy * dy) / abs(run), drift / (dx * dx + dy * dy)
        middle = floor(across + share * drift + 0.5)
        half = floor(reach * slant + 0.5) + floor(2.5 * blur * slant + most(2.0, blur * slant) + 4.5)
        lines[MIDDLE_X, at], lines[MIDDLE_Y, at] = where(by_rows, middle, index), where(by_rows, index, middle)
        lines[OUT_X, at], lines[OUT_Y, at] = where(by_rows, outward, 0.0), where(by_rows, 0.0, outward)
        lines[PLACE, at] = as_single(segment) + share + (middle - across - share * drift) * lean
        lines[PLACE_PER_STEP, at], lines[SLANT, at], lines[BEND, at] = (
            outward * lean,
            slant,
            _bend(guide, segment, x, y, next_x, next_y),
        )
        beyond = as_single(where(by_rows, picture.width - 1, picture.height - 1)) - middle
        room = where(least(middle, beyond) >= 0, half, -1e9)
        lines[HALF, at], lines[INNER, at] = half, least(room, where(outward > 0, middle, beyond))
        lines[OUTER, at] = least(room, where(outward > 0, beyond, middle))
    return lines, count


@subkernel
def _crossed(picture: Picture, guide: np.ndarray, stride: int) -> tuple[np.ndarray, int]:
    """The rows and columns that the guide crosses, and how many; none for a stride of 0."""
    crossed = 0.0
    for j in range(len(guide) - 1):
        span = abs(guide[j + 1, 0] - guide[j, 0]) + abs(guide[j + 1, 1] - guide[j, 1]) / picture.aspect
        crossed += span if span > 0 else 0.0
    room = int(crossed) // stride + 4 * len(guide) if stride > 0 and crossed < 1e6 else 0
    chosen, count = np.empty((2, room + LANES), np.int32), 0
    for j in range(len(guide) - 1 if room else 0):
        x, y = guide[j, 0], guide[j, 1] / picture.aspect
        dx, dy = guide[j + 1, 0] - x, guide[j + 1, 1] / picture.aspect - y
        if not abs(dx) + abs(dy) > 1e-9:
            continue
        by_rows = abs(dy) >= abs(dx)
        start, run, many = (y, dy, picture.height) if by_rows else (x, dx, picture.width)
        # Lines are counted from the picture's middle, so that the mirrored picture takes the same ones.
        ahead = start if run > 0 else many - 1 - start
        step, stop = math.ceil(max(0.0, min(ahead, many))), math.ceil(min(ahead + abs(run), many))
        while step < stop:  # up to the middle, and beyond it
            if stride > 1:
                rest = np.int64(np.uint32(abs(2 * step - many + 1) >> 1) % np.uint32(stride))
                step += stride - rest if rest and 2 * step >= many else rest
            half_stop = stop if 2 * step >= many else min(stop, (many + 1) // 2)
            for taken in range(step, half_stop, stride):
                index = taken if run > 0 else many - 1 - taken
                chosen[_SEGMENT, count], chosen[_INDEX, count], count = j, index if by_rows else -1 - index, count + 1
            step = half_stop
    for k in range(count, count + LANES if count else 0):
        chosen[_SEGMENT, k], chosen[_INDEX, k] = chosen[_SEGMENT, count - 1], chosen[_INDEX, count - 1]
    return chosen, count


@subkernel
def _bend(guide: np.ndarray, segment: Lanes, x: Lanes, y: Lanes, next_x: Lanes, next_y: Lanes) -> Lanes:
    """Curvature of the guide about these segments, with those ends; positive where the inside is convex."""
    before_x, before_y = two_at(guide, (most(segment - 1, 0), 0))
    after_x, after_y = two_at(guide, (least(segment + 2, len(guide) - 1), 0))
    ax, ay = as_single(x - before_x), as_single(y - before_y)
    bx, by = as_single(after_x - next_x), as_single(after_y - next_y)
    lengths = sqrt((ax * ax + ay * ay) * (bx * bx + by * by))
    return where(lengths > 0, (ay * bx - ax * by) / (2 * lengths * sqrt(lengths)), 0.0)


@subkernel
def read_lines(picture: Picture, lines: np.ndarray, polarity: float) -> np.ndarray:
    """Each line's light times `polarity`, a row each. The border's pixel stands for those beyond it."""
    count, longest = lines.shape[1], as_single(0)
    runs = np.empty((4, count + AHEAD), np.int32)  # the middle's offset, a step's, and the first and the last step
    for i in range(0, count, LANES):
        at = whole(i)
        for row in range(2):
            columns, rows = as_integer(lines[2 * row, at]), as_integer(lines[2 * row + 1, at])
            runs[row, at] = columns * picture.column_step + rows * picture.row_step
        runs[2, at], runs[3, at] = -most(0, lines[INNER, at]), most(0, lines[OUTER, at])
        longest = most(longest, lines[HALF, at])
    values = np.empty((count + 1, 2 * int(most_of(longest)) + LANES), np.float32)
    for i in range(-AHEAD, count):
        for end in range(2, 4):
            prefetch(picture.bytes, runs[0, i + AHEAD] + runs[1, i + AHEAD] * runs[end, i + AHEAD])
        half, step = int(lines[HALF, i]) if i >= 0 else -1, np.int64(runs[1, max(i, 0)])
        for next_k in range(0, 2 * half + 1, LANES):
            k = min(next_k, 2 * half + 1 - LANES)
            values[i, whole(k)] = polarity * light_at(picture, (runs[0, i] + (k - half) * step, step))
        if half > 0 and runs[3, i] - runs[2, i] < 2 * half:
            for k in range(2 * half + 1):
                values[i, k] = values[i, half + max(runs[2, i], min(k - half, runs[3, i]))]
    return values
