"""A small copy of the picture and its edge elements: where the search for a drop starts."""

import math

import numpy as np

from dropshape.compiled import kernel
from dropshape.compiled.blocks import CACHE_LINE, block, prefetch_for_one_use
from dropshape.compiled.lanes import LANES, any_of, as_single, lane_numbers, most, most_of, sqrt, sum_of, where
from dropshape.vision.lens import straightened
from dropshape.vision.picture import Picture, stored_at

# An edgel's columns: its place in the full picture, the unit vector toward the light, and its strength.
X, Y, NX, NY, STRENGTH = range(5)
WELL_RESOLVED = 8  # radius in thumbnail pixels from which a finer thumbnail shows nothing new
_ABOVE_NOISE, _FAINTEST = 3.5, 0.04  # an edgel exceeds this many noises, and this share of the strongest gradient


def shrink_factor(picture: Picture, pixels: int = 40_000) -> int:
    """The factor that brings a picture down to about so many pixels; 2 at least, to calm its noise."""
    return max(2, round(math.sqrt(picture.height * picture.width / pixels)))


def shrink_factors(picture: Picture) -> list[int]:
    """The usual factor, then a finer one for what is small or thin, and last a coarser one for what is faint."""
    factor = shrink_factor(picture)
    return [factor, max(1, round(factor / 2.5)), 2 * factor]


def thumbnail(picture: Picture, factor: int) -> np.ndarray:
    """A grey copy `factor` times smaller, without the lens's distortion."""
    small = _shrunk(picture, factor)
    if not (picture.lens.distorts and small.size):
        return small
    to_true = np.array([(factor, 0, (factor - 1) / 2), (0, factor, (factor - 1) / 2)]) * [[1], [picture.aspect]]
    return straightened(small, picture.lens, to_true, (small.shape[1], small.shape[0]), picture.aspect, factor)


@kernel
def _shrunk(picture: Picture, factor: int) -> np.ndarray:
    """Four pixels stand for each block, so its cost is that of its own size."""
    small = np.empty((picture.height // factor, picture.width // factor), np.float32)
    inset, columns = factor // 4, small.shape[1]
    for row in range(len(small)):
        for column in range(0, columns, LANES):
            step, total = factor * picture.column_step, as_single(0)
            for corner in range(4):
                y = row * factor + (inset if corner < 2 else factor - 1 - inset)
                x = inset if corner & 1 else factor - 1 - inset
                total += stored_at(
                    picture, (y * picture.row_step + x * picture.column_step + column * step, step), False
                )
                if corner & 1:
                    ahead = (y + factor) * picture.row_step + column * step
                    for k in range(0, LANES * step, CACHE_LINE):
                        prefetch_for_one_use(picture.bytes, ahead + k)
            small[row, block(column, columns)] = total / 4
    return small


@kernel
def find_edgels(small: np.ndarray, factor: int, aspect: float) -> np.ndarray:
    """Ridge points of the thumbnail's gradient that stand clear of its noise, a row each."""
    height, width = small.shape
    if min(height, width) < 8:
        return np.empty((0, 5))
    gradient = np.empty((3, height, width), np.float32)
    for y in range(1, height - 1):
        for x in range(1, width - 1, LANES):
            left, here, right = block(x - 1, width - 2), block(x, width - 1), block(x + 1, width)
            rising, falling = small[y + 1, right] - small[y - 1, left], small[y - 1, right] - small[y + 1, left]
            # Scharr's kernel, for true directions.
            gx = 3 / 16 * (rising + falling) + 10 / 16 * (small[y, right] - small[y, left])
            gy = 3 / 16 * (rising - falling) + 10 / 16 * (small[y + 1, here] - small[y - 1, here])
            gradient[0, y, here], gradient[1, y, here], gradient[2, y, here] = gx, gy, sqrt(gx * gx + gy * gy)
    strength = gradient[2]
    strongest, noise = as_single(0), math.inf
    for _ in range(4):  # the mean of what is not an edge, at every other pixel of every third row
        total = count = as_single(0)
        for y in range(1, height - 1, 3):
            for x in range(1, width - 1, LANES):
                size, is_taken = (
                    strength[y, block(x, width - 1)],
                    (lane_numbers() < width - 1 - x) & (lane_numbers() & 1 == 0),
                )
                strongest, is_noise = most(strongest, size * is_taken), is_taken & (size <= 3 * noise)
                total, count = total + where(is_noise, size, 0.0), count + is_noise
        noise = sum_of(total) / sum_of(count)
    threshold = np.float32(max(_ABOVE_NOISE * noise, _FAINTEST * most_of(strongest)))
    edgels, found = np.empty((height * width // 6, 5)), 0
    for y in range(2, height - 2):
        x = 1
        while x < width - 3:
            x += 1
            if x % LANES == 2 and not any_of(strength[y, block(x, width - 2)] > threshold):
                x += LANES - 1
                continue
            peak = strength[y, x]
            if peak > threshold and found < len(edgels):
                gx, gy = gradient[0, y, x], gradient[1, y, x]
                dx, dy = (1, 0) if abs(gx) > abs(gy) else (0, 1)
                before, after = strength[y - dy, x - dx], strength[y + dy, x + dx]
                if peak > before and peak >= after:
                    shift = 0.5 * (before - after) / (before - 2 * peak + after)
                    edgels[found, X] = (x + shift * dx + 0.5) * factor - 0.5
                    edgels[found, Y] = ((y + shift * dy + 0.5) * factor - 0.5) * aspect
                    length = math.sqrt(gx * gx + gy * gy / (aspect * aspect))
                    edgels[found, NX], edgels[found, NY] = gx / length, gy / aspect / length
                    edgels[found, STRENGTH] = peak
                    found += 1
    return edgels[:found]
