"""Between the whole picture and the square pixels of the region that is searched."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dropshape.core.reasons import Reason, common
from dropshape.core.rig import Distortion
from dropshape.core.settings import Settings
from dropshape.vision.edges.optics import Optics
from dropshape.vision.lens import PERFECT_LENS, Lens
from dropshape.vision.picture import Picture, as_picture
from dropshape.vision.readout import find_readout, one_field, without_mosaic
from dropshape.vision.video_range import in_full_range

_SMALLEST = 16  # px a side
_GAMMA_CURVES = 0.05  # relative: a camera's tone curve follows its nominal gamma no better
_SAMPLED_POINTS = 24  # of an outline, about: a distortion is smooth


class Region(NamedTuple):
    """How the square, undistorted pixels in which a method measures lie on the whole picture."""

    origin: tuple[int, int] = (0, 0)
    aspect: float = 1.0
    lens: Lens = PERFECT_LENS

    @staticmethod
    def of(settings: Settings) -> "Region":
        if not (settings.roi or settings.rig) and settings.pixel_aspect.value == 1:
            return _WHOLE
        aspect, distortion = settings.pixel_aspect.value, settings.rig.distortion if settings.rig else None
        lens = _lens(distortion, settings.roi, aspect) if distortion else PERFECT_LENS
        return Region(settings.roi[:2] if settings.roi else (0, 0), aspect, lens)

    def in_picture(self, points: np.ndarray) -> np.ndarray:
        """Points (..., 2) of the region as the whole picture's pixels."""
        pictured = self.lens.pictured(points) if self.lens.distorts else points
        return np.asarray(pictured / (1.0, self.aspect) + self.origin)

    def from_picture(self, points: np.ndarray) -> np.ndarray:
        """The whole picture's pixels (..., 2) as points of the region."""
        pictured = np.subtract(points, self.origin) * (1.0, self.aspect)
        return self.lens.corrected(pictured) if self.lens.distorts else np.asarray(pictured)


_WHOLE = Region()


@lru_cache(maxsize=16)
def _lens(distortion: Distortion, roi: tuple[int, int, int, int] | None, aspect: float) -> Lens:
    left, top, width, height = roi or (0, 0, 0, 0)
    x, y, radius = distortion.centre_x_px - left, (distortion.centre_y_px - top) * aspect, distortion.radius_px
    lens = Lens(x, y, distortion.k1 / radius**2, distortion.k2 / radius**4, x, y)
    if roi is None:
        return lens
    # The box's middle is kept in its place, or the correction would push a drop out of a tight box.
    middle = np.minimum((width / 2, height * aspect / 2), (x + radius, y + radius))
    true_x, true_y = (middle - lens.corrected(middle) + np.array([x, y])).tolist()
    return lens._replace(true_x=true_x, true_y=true_y)


def region_of(pixels: np.ndarray, settings: Settings) -> Picture:
    return as_picture(pixels, settings.roi, settings.pixel_aspect.value, settings.gamma.value, Region.of(settings).lens)


def optics_of(settings: Settings) -> Optics:
    """What the rig, and a gamma that was given, say of the lamp and the camera."""
    optics = settings.rig.edge if settings.rig and settings.rig.edge else Optics()
    given = "gamma" in dict(settings.typed) or (optics.gamma_error is None and settings.gamma.value != 1)
    return optics._replace(gamma_error=max(settings.gamma.relative, _GAMMA_CURVES)) if given else optics


def undo_readout(pixels: np.ndarray, settings: Settings) -> tuple[np.ndarray, tuple[Reason, ...]]:
    """A frame without a raw mosaic or a second, different field, and the warning that says so. Do this first."""
    readout = find_readout(as_picture(pixels, settings.roi))
    if readout.mosaic:
        return without_mosaic(in_full_range(pixels)), (common.RAW_MOSAIC,)
    return (one_field(in_full_range(pixels)), (common.INTERLACED,)) if readout.interlaced else (pixels, ())


def is_too_small(picture: Picture) -> bool:
    return min(picture.height, picture.width) < _SMALLEST


def nothing_to_search(settings: Settings) -> Reason:
    """Why a region that `is_too_small` shows no drop."""
    return common.NO_DROP.detailed(
        "the region given lies outside the picture" if settings.roi else "the picture is only a few pixels"
    )


def in_picture(points: np.ndarray, settings: Settings) -> np.ndarray:
    """Points of the region as the whole picture's pixels."""
    return Region.of(settings).in_picture(points)


def distortion_share(settings: Settings, outline: np.ndarray, by_scale: float, by_stretch: float) -> dict[str, float]:
    """The rig's part of a result's relative uncertainty, for `state_tension`; none without a measured distortion.

    `outline` is (2, n) or a trace. The result goes with its size and its height to the two powers given.
    """
    if not (settings.rig and (distortion := settings.rig.distortion)):
        return {}
    lens, radius = Region.of(settings).lens, distortion.radius_px
    points = (outline[:2, :: 1 + outline.shape[1] // _SAMPLED_POINTS].T - (lens.true_x, lens.true_y)) / radius
    square = np.sum(points**2, axis=1, keepdims=True)
    # How each point moves with k1, k2 and the centre's x and y.
    by_centre = [-distortion.k1 / radius * (square * way + 2 * points * (points @ way)[:, None]) for way in np.eye(2)]
    moves = np.array([points * square, points * square**2, *by_centre])
    moves, points = moves - moves.mean(axis=1, keepdims=True), points - points.mean(axis=0)
    growth = np.sum(moves * points, axis=1) / np.sum(points**2, axis=0)  # of the width, and of the height
    slopes = by_scale * growth[:, 0] + by_stretch * (growth[:, 1] - growth[:, 0])
    # What is left bends the outline, and is taken to matter as much as a stretch of its size.
    bends = (moves - growth[:, None] * points).reshape(4, -1) * by_stretch / math.sqrt(np.sum(points**2))
    covariance = np.array(distortion.covariance)[2:, 2:]
    return {"rig": 2 * math.sqrt(max(slopes @ covariance @ slopes + np.sum(covariance * (bends @ bends.T)), 0.0))}
