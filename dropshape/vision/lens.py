"""A lens's radial distortion: between the places that a picture shows and those that a perfect lens would give."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.lanes import Lanes, least, most

_LONGEST_CHORD = 48  # px; a straight line of this length bows by under 0.05 px in the picture
_NEWTON_STEPS = 4  # enough for 1e-9 px at a distortion of 15 %


class Lens(NamedTuple):
    """In square pixels. A point at the distance r from (x, y) truly lies r·(1 + k1·r² + k2·r⁴) from (true_x, true_y).

    This is the radial part of Brown's model (Photogramm. Eng. 37, 1971, 855), in its correcting direction.
    """

    x: float = 0.0
    y: float = 0.0
    k1: float = 0.0
    k2: float = 0.0
    true_x: float = 0.0
    true_y: float = 0.0

    @property
    def distorts(self) -> bool:
        return bool(self.k1 or self.k2)

    def corrected(self, points: np.ndarray) -> np.ndarray:
        """Pictured points (..., 2) at their true places."""
        _moved(self, (moved := np.array(points, float, order="C")).reshape(-1, 2), True)
        return moved

    def pictured(self, points: np.ndarray) -> np.ndarray:
        """Where the picture shows the true points (..., 2)."""
        _moved(self, (moved := np.array(points, float, order="C")).reshape(-1, 2), False)
        return moved


PERFECT_LENS = Lens()


@subkernel
def corrected_at(lens: Lens, x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    """`Lens.corrected` for a point, or for lanes of them."""
    dx, dy = x - lens.x, y - lens.y
    square = dx * dx + dy * dy
    gain = 1 + square * (lens.k1 + square * lens.k2)
    return lens.true_x + gain * dx, lens.true_y + gain * dy


@subkernel
def pictured_at(lens: Lens, x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    """`Lens.pictured` likewise."""
    if not (lens.k1 or lens.k2):
        return x, y
    dx, dy, share = x - lens.true_x, y - lens.true_y, 0 * x + 1
    for _ in range(_NEWTON_STEPS):
        square = share * share * (dx * dx + dy * dy)
        slope = 1 + square * (3 * lens.k1 + 5 * square * lens.k2)
        # Far outside the picture the polynomial folds back. The limits keep such points outside.
        share -= (share * (1 + square * (lens.k1 + square * lens.k2)) - 1) / most(slope, 0.3)
        share = most(0.6, least(share, 1.5))
    return lens.x + share * dx, lens.y + share * dy


@kernel
def _moved(lens: Lens, points: np.ndarray, to_true: bool) -> None:
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        points[i, 0], points[i, 1] = corrected_at(lens, x, y) if to_true else pictured_at(lens, x, y)


@subkernel
def pictured_line(lens: Lens, line: np.ndarray) -> np.ndarray:
    """A true polyline as the picture bends it: each corner's x and y, and its fractional index on the old line.

    Without a distortion it is the line itself, which has no such index.
    """
    if not (lens.k1 or lens.k2):
        return line
    count = 0
    for j in range(len(line)):
        count += _chords(line, j)
    corners, k = np.empty((count, 3)), 0
    for j in range(len(line)):
        x, y, after, pieces = line[j, 0], line[j, 1], min(j + 1, len(line) - 1), _chords(line, j)
        for piece in range(pieces):
            corners[k, 0], corners[k, 1] = pictured_at(lens, x, y)
            corners[k, 2], k = j + piece / pieces, k + 1
            x, y = x + (line[after, 0] - line[j, 0]) / pieces, y + (line[after, 1] - line[j, 1]) / pieces
    return corners


@subkernel
def _chords(line: np.ndarray, j: int) -> int:
    after = min(j + 1, len(line) - 1)
    length = abs(line[after, 0] - line[j, 0]) + abs(line[after, 1] - line[j, 1])
    return 1 + int(length / _LONGEST_CHORD) if length < 1e6 else 1


def straightened(
    image: np.ndarray, lens: Lens, to_true: np.ndarray, size: tuple[int, int], aspect: float, factor: int = 1
) -> np.ndarray:
    """A rough view of `image` through a perfect lens, to search in and never to measure.

    The affine `to_true` (2, 3) takes a column and row of the view, which has `size`, to true square pixels.
    `image` is the picture, whose pixels have that `aspect`, or a copy that is `factor` times smaller.
    """
    import cv2

    places = _places(lens, tuple(to_true.ravel().tolist()), size, aspect, factor)
    return cv2.remap(image, places, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)


@lru_cache(maxsize=8)
def _places(lens: Lens, to_true: tuple[float, ...], size: tuple[int, int], aspect: float, factor: int) -> np.ndarray:
    affine, cells = np.reshape(to_true, (2, 3)), np.stack(np.meshgrid(*map(np.arange, size)), axis=-1)
    pictured = lens.pictured(cells @ affine[:, :2].T + affine[:, 2]) / (1.0, aspect)
    return np.asarray((pictured + 0.5) / factor - 0.5, np.float32)
