"""Circular arcs among the edgels, by a Hough transform. The cap of any drop is one, however broken its outline."""

import math

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import block, four_at, whole
from dropshape.compiled.lanes import LANES, any_of, as_integer, as_single, lane_numbers, least, sqrt, where
from dropshape.vision.coarse.edgels import NX, NY, X, Y

# An arc's columns. POLARITY is 1 for a dark inside. From COVERAGE on, four columns give the share of the circle
# found in the quarters that face down, left, up and right.
CENTRE_X, CENTRE_Y, RADIUS, POLARITY, COVERAGE = range(5)
_SMALLEST = 4  # radius in thumbnail pixels; less is dust
_CENTRES = 10  # tried for each polarity
_LARGEST = 0.62  # radius, of the picture's shorter side
_FEWEST_VOTES = 60  # after smoothing, which multiplies by 16; a lower peak is no centre
_RADIAL_COS, _RADIAL_COS2 = 0.93, 0.9  # cosine, and squared cosine, above which an edgel faces away from the centre
_FEWEST_EDGELS = 1.3  # for each pixel of radius: nearly a quarter circle


@kernel
def find_arcs(edgels: np.ndarray, factor: int, width: float, height: float) -> np.ndarray:
    """Circles of which a quarter or more is seen, a row each, in a picture of that size."""
    cell = 2.0 * factor
    votes = np.empty((int(height / cell) + 5, int(width / cell) + 5), np.int32)
    blurred = np.empty(votes.shape, np.int32)
    reach = int(_LARGEST * min(width, height) / cell)
    arcs, found = np.empty((4 * _CENTRES, COVERAGE + 4)), 0
    for polarity in (1.0, -1.0):
        for y in range(len(votes)):
            for x in range(votes.shape[1]):
                votes[y, x] = blurred[y, x] = 0
        for edgel in edgels:
            dx, dy = -polarity * edgel[NX], -polarity * edgel[NY]
            for step in range(_SMALLEST // 2, reach):
                at_x, at_y = edgel[X] / cell + 2 + step * dx, edgel[Y] / cell + 2 + step * dy
                if not (2 <= at_x < votes.shape[1] - 2 and 2 <= at_y < len(votes) - 2):
                    break
                votes[np.uint32(at_y), np.uint32(at_x)] += 1
        for y in range(len(votes) - 2):
            for j in range(3):
                for x in range(votes.shape[1] - 2):
                    across = votes[y + j, x] + 2 * votes[y + j, x + 1] + votes[y + j, x + 2]
                    blurred[y + 1, x + 1] += across * (2 if j == 1 else 1)
        for _ in range(_CENTRES):
            peak_x, peak_y = _take_peak(blurred)
            if peak_x > 0:
                centre_x, centre_y = (peak_x - 1.5) * cell, (peak_y - 1.5) * cell
                found = _add_circles(edgels, centre_x, centre_y, polarity, factor, 2 * reach, arcs, found)
    return arcs[:found]


@subkernel
def outermost_on_arc(
    edgels: np.ndarray, x: float, y: float, radius: float, polarity: float, band: float, middle: float, reach: float
) -> np.ndarray:
    """For each of 64 directions from a circle's centre, the outermost edgel within `band` px that faces that way.

    Reflections inside a drop may be stronger than its edge, but never further out. Directions are clockwise from
    straight down, and only those within `reach` of `middle` count. Rows are x, y and the angle from there.
    """
    best, count = np.empty((64, 4)), 0
    for k in range(64):
        best[k, 3] = 0.0
    for i in range(len(edgels)):
        dx, dy = edgels[i, X] - x, edgels[i, Y] - y
        distance = math.sqrt(dx * dx + dy * dy)
        outward = polarity * (dx * edgels[i, NX] + dy * edgels[i, NY])
        if abs(distance - radius) < band and outward > _RADIAL_COS * distance:
            angle = math.atan2(-dx, dy)
            k, turn = int((angle / math.tau + 1) * 64) & 63, middle - angle
            if distance >= best[k, 3]:
                best[k, 0], best[k, 1], best[k, 3] = edgels[i, X], edgels[i, Y], distance
                best[k, 2] = turn - math.tau * math.floor(turn / math.tau + 0.5)
    for k in range(64):
        if best[k, 3] and abs(best[k, 2]) < reach:
            best[count, block(0, 3)], count = best[k, block(0, 3)], count + 1
    found = np.empty((3, count))
    for k in range(count):
        found[0, k], found[1, k], found[2, k] = best[k, 0], best[k, 1], best[k, 2]
    return found


@subkernel
def _take_peak(votes: np.ndarray) -> tuple[float, float]:
    """The highest peak's place, or zeros if it is too low. Its surroundings are cleared."""
    best, best_x, best_y = _FEWEST_VOTES, 0, 0
    for y in range(len(votes)):
        highest = votes[y, 0]
        for x in range(votes.shape[1]):
            highest = max(highest, votes[y, x])
        if highest > best:
            best, best_y = highest, y
    if best_y == 0:
        return 0.0, 0.0
    while votes[best_y, best_x] != best:
        best_x += 1
    total = sum_x = sum_y = 0.0
    for y in range(max(best_y - 4, 0), min(best_y + 5, len(votes))):
        for x in range(max(best_x - 4, 0), min(best_x + 5, votes.shape[1])):
            excess = max(votes[y, x] - 0.7 * best, 0.0)
            total, sum_x, sum_y = total + excess, sum_x + excess * x, sum_y + excess * y
            votes[y, x] = 0
    return sum_x / total, sum_y / total


@subkernel
def _add_circles(
    edgels: np.ndarray, x: float, y: float, polarity: float, factor: int, largest: int, arcs: np.ndarray, found: int
) -> int:
    """Add the two best-supported circles about a centre: a clear drop shows an inner one too."""
    counts, cells = np.empty((largest + 1, 4), np.int32), np.empty(len(edgels) + LANES, np.int32)
    within, taken = np.empty(largest + 2, np.int32), 0
    for ring in range(len(counts)):
        counts[ring, block(0, 4)] = 0
    for i in range(0, len(edgels), LANES):
        edgel_x, edgel_y, nx, ny = four_at(edgels, (least(lane_numbers() + i, len(edgels) - 1), X))
        dx, dy = (edgel_x - x) / factor, (edgel_y - y) / factor
        outward, square = polarity * (dx * nx + dy * ny), dx * dx + dy * dy
        is_radial = (outward > 0) & (outward * outward > _RADIAL_COS2 * square) & (lane_numbers() < len(edgels) - i)
        if any_of(is_radial):
            quarters = where(abs(dy) > abs(dx), where(dy > 0, 0, 2), where(dx > 0, 3, 1))
            rings = as_integer(least(largest + 1, sqrt(as_single(square)) + 0.5))
            cells[whole(taken)], taken = where(is_radial, 4 * rings + quarters, 4 * largest + 4), taken + LANES
    for cell in cells[:taken]:
        if cell >> 2 <= largest:
            counts[cell >> 2, cell & 3] += 1
    for _ in range(2):
        best, best_ring, within[0] = 0.0, 0, 0
        for ring in range(len(counts)):
            within[ring + 1] = within[ring] + counts[ring, 0] + counts[ring, 1] + counts[ring, 2] + counts[ring, 3]
        for ring in range(_SMALLEST, largest):
            band = 1 + int(0.06 * ring)
            total = float(within[min(ring + band, largest) + 1] - within[ring - band])
            if total > _FEWEST_EDGELS * ring and total / math.sqrt(ring) > best:
                best, best_ring = total / math.sqrt(ring), ring
        if best_ring == 0:
            break
        arc, band, total, moment = arcs[found], 1 + int(0.06 * best_ring), 0.0, 0.0
        for quarter in range(4):
            arc[COVERAGE + quarter] = 0.0
            for ring in range(max(best_ring - 2 * band, 0), min(best_ring + 2 * band, largest) + 1):
                if abs(ring - best_ring) <= band:
                    # A quarter circle crosses √2 rows or columns for each pixel of its radius.
                    arc[COVERAGE + quarter] += counts[ring, quarter] / (math.sqrt(2) * best_ring)
                    total, moment = total + counts[ring, quarter], moment + counts[ring, quarter] * ring
                counts[ring, quarter] = 0
        arc[CENTRE_X], arc[CENTRE_Y], arc[RADIUS], arc[POLARITY] = x, y, moment / total * factor, polarity
        found += 1
    return found
