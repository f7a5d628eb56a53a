"""A picture as the kernels read it: in place, whatever its depth, colours or strides."""

from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import words_at
from dropshape.compiled.kinds import Bytes, as_annotated
from dropshape.compiled.lane_math import exp, log
from dropshape.compiled.lanes import Lanes, as_integer, as_single, floor, from_bits, least, most, where
from dropshape.vision.lens import PERFECT_LENS, Lens, pictured_at
from dropshape.vision.video_range import BLACK, WHITE, LimitedRange

_KINDS = np.dtype(np.uint8), np.dtype(np.uint16), np.dtype(np.float32)
Offsets = Lanes | tuple[int, int]  # of eight pixels in the bytes: each one's, or the first one's and a step
_MOST_BYTES = 2**32  # that lanes can address


@as_annotated
class Picture(NamedTuple):
    """Its memory is taken as plain bytes, so that one compiled kernel serves every depth.

    Geometry is in square pixels: x is the column, y is the row times `aspect`. Edges and thumbnails are given
    as a perfect lens would show them; whatever else reads pixels at such places asks `lens.pictured` first.
    """

    bytes: Bytes
    depth: int  # bytes to a value: 1 or 2 for unsigned integers, 4 for floats
    height: int
    width: int
    channels: int  # 1 or 3; brightness is their mean, so their order does not matter
    row_step: int  # bytes
    column_step: int
    aspect: float
    gamma: float  # the light is the stored value to this power
    lens: Lens = PERFECT_LENS
    limited: bool = False  # the bytes are grey video, and are stretched to the full range as they are read


def as_picture(
    pixels: np.ndarray,
    roi: tuple[int, int, int, int] | None = None,
    aspect: float = 1.0,
    gamma: float = 1.0,
    lens: Lens = PERFECT_LENS,
) -> Picture:
    """View grey or colour pixels, or the box `roi` (x, y, width, height) of them. The usual kinds are not copied."""
    limited, pixels = isinstance(pixels, LimitedRange), np.asarray(pixels)
    if roi:
        pixels = pixels[roi[1] : roi[1] + roi[3], roi[0] : roi[0] + roi[2]]
    if pixels.dtype not in _KINDS:
        pixels = pixels.astype(np.float32)
    shape, strides, depth = pixels.shape, pixels.strides, pixels.itemsize
    channels = 3 if len(shape) == 3 and shape[2] >= 3 else 1
    if pixels.nbytes < 4:  # bytes are read four at a time
        flat = np.frombuffer(pixels.tobytes().ljust(4, b"\0"), np.uint8)
    elif pixels.flags.c_contiguous:
        flat = np.frombuffer(pixels, np.uint8)
    else:
        extent = (shape[0] - 1) * strides[0] + (shape[1] - 1) * strides[1] + channels * depth
        if not (min(strides[:2]) > 0 and 4 <= extent < _MOST_BYTES and (channels == 1 or strides[2] == depth)):
            copy = pixels.copy(order="C")
            return as_picture(copy.view(LimitedRange) if limited else copy, None, aspect, gamma, lens)
        flat = np.lib.stride_tricks.as_strided(pixels[0, :1].reshape(-1)[:1].view(np.uint8), (extent,), (1,))
    flat.setflags(write=False)
    return Picture(
        flat, depth, shape[0], shape[1], channels, strides[0], strides[1], float(aspect), float(gamma), lens, limited
    )


@subkernel
def stored_at(picture: Picture, offsets: Offsets, only_green: bool) -> Lanes:
    """The mean of these pixels' colours, or their green. What is no number is black."""
    channels, first = (1, picture.channels // 2) if only_green else (picture.channels, 0)
    level = as_single(0.0)
    for channel in range(1 if picture.depth == 1 else channels):
        words = words_at(picture.bytes, offsets, (first + channel) * picture.depth)
        if picture.depth == 4:
            level = where(abs(level + from_bits(words)) < 1e30, level + from_bits(words), 0.0)
        elif picture.depth == 2:
            level += as_single(words & 65535)
        elif channels == 3:
            level = as_single((words & 255) + (words >> 8 & 255) + (words >> 16 & 255))
        else:
            level = as_single(words & 255)
    if picture.limited:
        return floor(least(255.0, most(0.0, (level - BLACK) * (255 / (WHITE - BLACK)))) + 0.5)
    return level * (1 / channels)


@subkernel
def green_at(picture: Picture, offsets: Offsets) -> Lanes:
    return stored_at(picture, offsets, True)


@subkernel
def light_at(picture: Picture, offsets: Offsets) -> Lanes:
    """Of the pixels at these offsets, with the gamma undone."""
    level = stored_at(picture, offsets, False)
    return level if picture.gamma == 1 else exp(picture.gamma * log(abs(level) + 1e-30))


@subkernel
def nearest_pixels(picture: Picture, x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    """The offsets of the pixels that show these true places, and whether each lies within the picture."""
    x, y = pictured_at(picture.lens, x, y)
    x, y = x + 0.5, y / picture.aspect + 0.5
    columns, rows = as_integer(least(picture.width - 1, most(0, x))), as_integer(least(picture.height - 1, most(0, y)))
    inside = (x >= 0) & (x < picture.width) & (y >= 0) & (y < picture.height)
    return rows * picture.row_step + columns * picture.column_step, inside


@kernel
def contains(picture: Picture, points: np.ndarray) -> bool:
    """Whether all the points (n, 2) lie within the picture."""
    inside = True
    for i in range(len(points)):
        x, y = pictured_at(picture.lens, points[i, 0], points[i, 1])
        inside &= 0 < x < picture.width - 1 and 0 < y < (picture.height - 1) * picture.aspect
    return inside
