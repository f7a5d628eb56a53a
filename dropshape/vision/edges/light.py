"""What the light was found to do to one body's edge, and the corrected points that follow."""

import math
from typing import NamedTuple

import numpy as np

from dropshape.compiled import kernel, subkernel
from dropshape.compiled.blocks import block
from dropshape.compiled.kinds import Row
from dropshape.compiled.lane_math import angle_of
from dropshape.compiled.lanes import LANES, Lanes, as_integer, as_single, least, most, where
from dropshape.vision.edges.lamp import NO_LAMP, lamp_angle, rim_shift, rim_toward
from dropshape.vision.edges.outlines import Outline
from dropshape.vision.edges.subpixel import SKEW, Y

_FACINGS, _THIN = 5, (0.78, 0.55)  # sectors by the normal's direction, then two by shares of the mean sight radius
NEEDLE = _FACINGS + len(_THIN)  # the last sector
HIDDEN_BLURS = 0.3  # of the blur: a rim that moves an edge by less leaves no trace in its profile
_STEADY_BLUR, _STEADY_RADIUS = 0.04, 0.2  # relative changes within which the light of an earlier frame still holds


class EdgeLight(NamedTuple):
    """Lengths are in px, and errors are 95 % half-widths."""

    blur: float = math.nan  # the mean BLUR of the outline for which this was found
    radius: float = math.nan  # and its mean sight radius
    log_rim: Row = np.empty(0)  # in each of the lamp's DIRECTIONS; empty: no point is moved
    log_k: float = 0.0
    offsets: Row = np.zeros(NEEDLE + 1)  # each sector's OFFSET
    shift: float = 0.0  # the mean, outward
    rim: float = 0.0  # the part of it that the mirrored lamp accounts for
    bias: float = 0.0  # of a shift common to the edge, beyond its `trace_bias` and `hidden_rim`
    oval: float = 0.0  # of how much further its top and bottom were moved than its sides
    needle_shift: float = 0.0
    needle_bias: float = 0.0
    knows_lamp: bool = False  # from the edge or from a rig
    from_rig: bool = False
    is_rough: bool = False  # the model fits poorly, as it does a compressed film, and no rig backs it
    gamma: float = 1.0
    sharpening: float = 0.0

    @property
    def corrects(self) -> bool:
        return len(self.log_rim) > 0

    @property
    def lamp_deg(self) -> float | None:
        """The lamp's half-angle along the picture's rows, if the rim or the rig shows it."""
        return lamp_angle(rim) if self.corrects and (rim := self.log_rim.item(0)) >= NO_LAMP + 1 else None

    def agrees_with(self, other: "EdgeLight") -> bool:
        """Whether the two could be the same light, found twice."""
        slack = HIDDEN_BLURS * self.blur * (self.knows_lamp != other.knows_lamp)
        return (
            (self.corrects or other.corrects)
            and abs(self.shift - other.shift) <= max(self.bias, other.bias) + slack
            and abs(self.needle_shift - other.needle_shift) <= max(self.needle_bias, other.needle_bias) + slack
        )


@kernel
def corrected(outline: Outline, light: EdgeLight) -> np.ndarray:
    """The outline's trace with its points on the true edge, for a light that `corrects`. Its skew is accounted for."""
    (trace, normals, sight_radius, _), k = outline, as_single(math.exp(light.log_k))
    log_rim, offsets, true = light.log_rim, light.offsets, np.empty(trace.shape)
    for i in range(0, trace.shape[1], LANES):
        at = block(i, trace.shape[1])
        direction, radius = angle_of(as_single(normals[0, at]), as_single(normals[1, at])), as_single(sight_radius[at])
        shift = (
            rim_shift(rim_toward(log_rim, direction), radius, k)[1]
            + offsets[sector_of(direction, radius / light.radius)]
        )
        for row in range(len(trace)):
            true[row, at] = trace[row, at] + shift * normals[row, at] if row <= Y else trace[row, at]
        true[SKEW, at] = 0
    return true


def is_alike(blur: float, size: float, last_blur: float, last_size: float) -> bool:
    """Whether a body is so like that of an earlier frame that the light found there still holds."""
    return abs(blur / last_blur - 1) < _STEADY_BLUR and abs(size / last_size - 1) < _STEADY_RADIUS


@subkernel
def sector_of(direction: Lanes, thickness: Lanes) -> Lanes:
    """Points that the light treats alike share a sector. `thickness` is their sight radius over the mean."""
    facing = as_integer(least(_FACINGS - 1, most(0, direction * (2 * (_FACINGS - 1) / math.pi) + 0.5)))
    return where(thickness > _THIN[0], facing, where(thickness < _THIN[1], _FACINGS + 1, _FACINGS))
