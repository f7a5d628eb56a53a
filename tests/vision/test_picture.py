import numpy as np
import pytest

from dropshape.vision.coarse.levels import levels_at
from dropshape.vision.picture import as_picture
from dropshape.vision.video_range import LimitedRange, full_levels


def every_level(picture):
    return levels_at(
        picture, 0.0, 0.0, 0.0, np.arange(float(picture.width)), -np.arange(float(picture.height))[:, None]
    )


@pytest.mark.parametrize("kind", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("view", [np.s_[:], np.s_[..., 1], np.s_[2:, 1:-3, :3], np.s_[::-1, ::2], np.s_[:1, :1, 0]])
@pytest.mark.parametrize("gamma", [1.0, 2.2])
def test_every_pixel_is_read_in_place_up_to_the_last(kind, view, gamma):
    pixels = np.random.default_rng(0).integers(1, 256, (9, 14, 4)).astype(kind)[view]
    grey = pixels[..., :3].mean(axis=2, dtype=float) if pixels.ndim == 3 else pixels.astype(float)
    assert every_level(as_picture(pixels, gamma=gamma)) == pytest.approx(grey**gamma, rel=1e-5)


def test_limited_levels_are_stretched_as_the_table_has_it():
    levels = np.arange(256, dtype=np.uint8).reshape(16, 16)
    assert every_level(as_picture(levels.view(LimitedRange))).tolist() == full_levels(8)[levels].tolist()
