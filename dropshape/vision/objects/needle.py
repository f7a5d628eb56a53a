"""A needle or wire: two straight, parallel edges."""

import math
from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import block
from dropshape.compiled.lanes import LANES, where
from dropshape.vision.coarse import edgels as edgel
from dropshape.vision.edges.subpixel import CONTRAST, Scan, X, Y, trace_bias, trace_edge
from dropshape.vision.picture import Picture
from dropshape.vision.robust import misfit, solve_robustly

# The whole needle, then parts that avoid a wetted or bevelled tip, a holder or a bend.
_PARTS = ((0.0, 1.0), (0.3, 1.0), (0.55, 1.0), (0.0, 0.6))
_STRAIGHTER = 0.3  # a part is taken if its error is below this share of the best so far
WHOLE = 0.7  # the coverage of the edge that shows less, below which a needle is broken
_GOOD_ENOUGH, _GOOD_ENOUGH_PX = 0.001, 0.1  # of the width, plus px: with a smaller error, no parts are tried
_SHORTEST_SPLIT = 40  # px; nor are they on a shorter needle
_LEAST_COVERAGE = 0.4  # of the edge that shows less; with less there is no needle
_SHORTEST_AT_BORDER = 5  # px of a needle that runs out of the picture
_SHORTEST, _SHORTEST_PX = 0.3, 10  # widths, and px: a shorter stub that ends in view is a waist between two bulges
_AT_BORDER = 0.1  # widths from the border, within which a needle runs out of the picture
_LONGEST_SLEEVE, _WITHIN_SLEEVE = 1.5, 0.7  # a sleeve of liquid's length, and its needle's least width, in its widths
_ALONG_AXIS = 0.96  # the cosine above which an edgel faces across the axis, and may be the needle's
_FEWEST_VOTES = 0.7  # for each edge; an edgel next to the drop has one
_ON_EDGE = 1.5  # thumbnail pixels between a line and the edgels that carry it on


class Needle(NamedTuple):
    """In pixels. Its centre line runs from (x, y) for `length` along (sin angle, -cos angle): up, at angle 0."""

    x: float
    y: float
    angle: float
    length: float
    width: float
    error: float = math.nan  # 95 % half-width of the width
    taper: float = 0.0  # gain in width over the length, beyond what noise explains
    coverage: float = 0.0  # share found of the edge that shows less
    edge_bias: float = 0.0  # 95 % half-width of a shift of each edge
    tip_gap: float = 0.0  # from the rough needle's start to the first edge points used
    length_beyond: float = 0.0  # and after its end; infinite if the needle runs out of the picture
    to_border: bool = False  # the part measured reaches the picture's border

    def __bool__(self) -> bool:
        return self.width > 0

    def corners(self) -> tuple[tuple[float, float, float, float], ...]:
        """Each edge's start and end."""
        sin, cos = math.sin(self.angle), math.cos(self.angle)
        starts = ((self.x + half * cos, self.y + half * sin) for half in (-self.width / 2, self.width / 2))
        return tuple((x, y, x + self.length * sin, y - self.length * cos) for x, y in starts)

    def trace(self, picture: Picture, polarity: float, reach: float, blur: float, stride: int) -> np.ndarray:
        """`trace_edge` along both edges."""
        return trace_needle(picture, self, polarity, reach, blur, stride)


NO_NEEDLE = Needle(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@subkernel
def rough_needle(x: float, y: float, angle: float, length: float, width: float) -> Needle:
    """In a kernel, where a Needle has no defaults."""
    return Needle(x, y, angle, length, width, math.nan, 0.0, 0.0, 0.0, 0.0, 0.0, False)


@kernel
def started_at(needle: Needle, x: float, y: float) -> Needle:
    """The same lines with the same far end, starting level with the point (x, y)."""
    sin, cos = math.sin(needle.angle), math.cos(needle.angle)
    along = (x - needle.x) * sin - (y - needle.y) * cos
    length = needle.length + needle.length_beyond - along
    return rough_needle(needle.x + along * sin, needle.y - along * cos, needle.angle, length, needle.width)


@kernel
def trace_needle(
    picture: Picture, needle: Needle, polarity: float, reach: float, blur: float, stride: int
) -> np.ndarray:
    sin, cos, guide = math.sin(needle.angle), math.cos(needle.angle), np.empty((5, 2))
    for corner in range(5):  # down the left edge, a lift of the pen, and up the right
        across = math.nan if corner == 2 else math.copysign(needle.width / 2, corner - 2)
        along = needle.length if corner % 4 == 0 else 0.0
        guide[corner, 0], guide[corner, 1] = (
            needle.x + across * cos + along * sin,
            needle.y + across * sin - along * cos,
        )
    return trace_edge(picture, guide, polarity, reach, blur, stride)


def seek_needle(
    picture: Picture, edgels: np.ndarray, factor: int, polarity: float, x: float, y: float, angle: float, size: float
) -> Needle | None:
    """The best pair of parallel edges that leaves (x, y) near `angle`, to within a thumbnail's pixel.

    `size` is the radius of what hangs there. Near edges count for more than far ones, which may be the
    needle's holder, and outer ones for more than inner ones, which may be a bore or a highlight.
    """
    needle = Needle(*_vote(picture, edgels, factor, polarity, x, y, angle, size))
    if not needle or needle.length == math.inf:
        return needle or None
    sin, cos = math.sin(needle.angle), math.cos(needle.angle)
    # A holder is wider than its needle. If something narrower follows, this was a sleeve of liquid.
    end_x, end_y = needle.x + needle.length * sin, needle.y - needle.length * cos
    if 0 < needle.length < _LONGEST_SLEEVE * needle.width:
        beyond = seek_needle(picture, edgels, factor, polarity, end_x, end_y, needle.angle, size)
        narrower = beyond and _WITHIN_SLEEVE * needle.width < beyond.width < needle.width - 1
        if beyond and narrower and beyond.length > _SHORTEST * beyond.width:
            return started_at(beyond, x, y)
    return needle


@kernel
def _vote(
    picture: Picture, edgels: np.ndarray, factor: int, polarity: float, x: float, y: float, angle: float, size: float
) -> tuple[float, float, float, float, float]:
    bins = int(1.8 * size / factor) + 3
    near, count = np.empty((len(edgels), 3)), 0
    sin, cos = math.sin(angle), math.cos(angle)
    for i in range(len(edgels)):
        dx, dy = edgels[i, edgel.X] - x, edgels[i, edgel.Y] - y
        along, across = (dx * sin - dy * cos) / factor, (dx * cos + dy * sin) / factor
        facing = polarity * (edgels[i, edgel.NX] * cos + edgels[i, edgel.NY] * sin)
        if along > -1 and abs(facing) > _ALONG_AXIS and abs(across) < bins + 0.25 * along:
            near[count, 0], near[count, 1] = along, across
            near[count, 2] = math.copysign(1 / (1 + (along * factor / (0.3 * size)) ** 2), facing)
            count += 1
    votes = np.empty((2, bins + 1))
    best = best_slope = best_left = best_right = 0.0
    for turn in range(-18, 19):
        slope = 0.014 * turn
        for k in range(bins + 1):
            votes[0, k] = votes[1, k] = 0.0
        for i in range(count):
            side = 1 if near[i, 2] > 0 else 0
            offset = (2 * side - 1) * (near[i, 1] - slope * near[i, 0])
            if 0 <= offset < bins:
                k = int(offset)
                votes[side, k] += abs(near[i, 2]) * (k + 1 - offset)
                votes[side, k + 1] += abs(near[i, 2]) * (offset - k)
        for left in range(bins):
            on_left = votes[0, left] + votes[0, left + 1]
            if on_left < _FEWEST_VOTES:
                continue
            slack = 2 + int(0.25 * left)
            for right in range(max(left - slack, 0), min(left + slack + 1, bins)):
                on_right = votes[1, right] + votes[1, right + 1]
                off_centre = (left - right) / (2 + 0.08 * left)
                score = min(on_left, on_right) * math.sqrt(left + right + 1.0) * (1 - abs(slope)) / (1 + off_centre**2)
                if score > best and on_right >= _FEWEST_VOTES:
                    best, best_slope = score, slope
                    best_left, best_right = left + votes[0, left + 1] / on_left, right + votes[1, right + 1] / on_right
    # A holder or a bend ends the straight part: find where the edgels stop agreeing with the lines.
    length = 0.0
    for i in range(count):
        offset = near[i, 1] - best_slope * near[i, 0]
        if abs(offset - best_right if near[i, 2] > 0 else offset + best_left) < _ON_EDGE:
            length = max(length, near[i, 0] + 4)
    middle = (best_right - best_left) / 2 * factor
    width = (best_left + best_right) * factor * math.cos(best_slope)
    x, y, angle = x + middle * cos, y + middle * sin, angle + math.atan(best_slope)
    runs_out = length * factor > _room(picture, x, y, math.sin(angle), math.cos(angle), width / 2) - 2 * factor
    return x, y, angle, math.inf if runs_out else length * factor, width


@kernel
def measure_needle(picture: Picture, rough: Needle, scan: Scan, faintest: float, longest: float) -> Needle:
    """Fit lines to the two edges near a rough needle's; edges of less contrast than `faintest` do not count.

    The rough needle's length may be infinite: it is measured for `longest` px, or to the picture's border.
    Gives NO_NEEDLE if there is none.
    """
    x, y, angle, width = rough.x, rough.y, rough.angle, rough.width
    sin, cos = math.sin(angle), math.cos(angle)
    room = _room(picture, x, y, sin, cos, width / 2)
    length, border = min(rough.length, room, longest), room - _AT_BORDER * width
    shortest = min(max(_SHORTEST_PX, _SHORTEST * width), 0.9 * longest)
    if not length > (_SHORTEST_AT_BORDER if rough.length > border else shortest):
        return NO_NEEDLE
    stride = 1 + int(length / scan.lines)
    trace = trace_needle(
        picture, rough_needle(x, y, angle, length, width), scan.polarity, scan.reach, scan.blur, stride
    )
    points_per_px = max(abs(sin), abs(cos) / picture.aspect) / stride
    best, weight = NO_NEEDLE, np.empty(trace.shape[1])
    small_error = _GOOD_ENOUGH_PX + _GOOD_ENOUGH * width
    for start, end in _PARTS:
        part = x + start * (length * sin), y - start * (length * cos), angle, (end - start) * length, width
        place, error, taper, coverage, bare = _fit_lines(trace, weight, part, scan.blur, faintest, points_per_px)
        most_error = _STRAIGHTER * best.error if best.width else width
        if best.width and best.coverage < WHOLE < coverage:  # as above a bend
            most_error = max(most_error, small_error)
        if coverage > _LEAST_COVERAGE and place[4] > 2 and error < most_error:
            bias, beyond = trace_bias(trace, weight, scan.polarity)[0], rough.length - end * length
            best = Needle(*place, error, taper, coverage, bias, start * length + bare, beyond, end * length > border)
        if length < _SHORTEST_SPLIT or (best.error < small_error and best.coverage > WHOLE):
            break
    return best


@subkernel
def _room(picture: Picture, x: float, y: float, sin: float, cos: float, half_width: float) -> float:
    """How far both edges run before one leaves the picture. Its outermost pixels, often a camera's junk, are left."""
    if abs(cos) > abs(sin):
        return ((y if cos > 0 else (picture.height - 1) * picture.aspect - y) - 1.5 - half_width * abs(sin)) / abs(cos)
    return ((x if sin < 0 else picture.width - 1 - x) - 1.5 - half_width * abs(cos)) / abs(sin)


@subkernel
def _fit_lines(
    trace: np.ndarray, weight: np.ndarray, part: tuple[float, ...], blur: float, faintest: float, points_per_px: float
) -> tuple[tuple[float, float, float, float, float], float, float, float, float]:
    """A Needle's values up to its coverage, and the bare length before both edges begin. Fills `weight`."""
    x, y, angle, length, width = part
    count, sin, cos = trace.shape[1], math.sin(angle), math.cos(angle)
    jacobian, covariance, damping = np.empty((4, count)), np.empty((4, 4)), np.empty(4)
    residual, prior, position = np.empty(count), np.empty(count), np.empty(count)
    for a in range(4):
        damping[a] = 1e-9
    for i in range(0, count, LANES):
        at = block(i, count)
        dx, dy = trace[X, at] - x, trace[Y, at] - y
        along, across = (dx * sin - dy * cos) / length - 0.5, dx * cos + dy * sin
        side = where(across > 0, 1.0, -1.0)
        residual[at], position[at] = abs(across) - width / 2, side * (along + 0.5)
        prior[at] = (trace[CONTRAST, at] > faintest) & (abs(along) <= 0.5)
        jacobian[0, at], jacobian[1, at], jacobian[2, at], jacobian[3, at] = -0.5, -side, -side * along, -0.5 * along
    change = solve_robustly(jacobian, residual, prior, 0.03, damping, weight, covariance)[0]
    shift, turn, taper = change[1] - change[2] / 2, math.atan(change[2] / length), change[3]
    point_error = misfit(residual, weight, position, 4)[2]
    # Beyond its noise, a taper leaves it uncertain where along the needle the given size holds.
    real_taper = max(abs(taper) - point_error * math.sqrt(covariance[3, 3]), 0.0)
    error = math.sqrt(point_error**2 * covariance[0, 0] + real_taper**2 / 4)
    left, right, bare_left, bare_right = 0, 0, length, length
    for i in range(count):
        if weight[i] > 0 and abs(residual[i]) < max(0.7, 0.01 * width, 0.7 * blur):
            if position[i] < 0:
                left, bare_left = left + 1, min(bare_left, -position[i] * length)
            else:
                right, bare_right = right + 1, min(bare_right, position[i] * length)
    width, taper = (width + change[0]) * math.cos(turn), math.copysign(real_taper, taper)
    seen = min(left, right) / (points_per_px * length) if min(left, right) >= 4 else 0.0
    return (
        (x + shift * cos, y + shift * sin, angle + turn, length, width),
        error,
        taper,
        seen,
        max(bare_left, bare_right),
    )
