"""Raw colour mosaics and interlaced frames are noticed, undone and reported; ordinary pictures are left alone."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

import dropshape
from dropshape.render.look import Look
from dropshape.render.pendant import PendantScene, render_pendant
from dropshape.render.spinning import SpinningScene, render_spinning
from dropshape.render.targets import TargetScene, render_target
from dropshape.vision.picture import as_picture
from dropshape.vision.readout import Readout, find_readout, one_field, without_mosaic
from tests.methods.drip import drips
from tests.methods.drip.test_drip import RIG, one_life, played

CLEAN = Look(noise=0)


def noisy(levels, noise=1.5):
    return (levels + np.random.default_rng(0).normal(0, noise, levels.shape)).round().clip(0, 255).astype(np.uint8)


def mosaic(pixels, gains):
    height, width = pixels.shape
    return noisy(15 + (pixels - 15.0) * np.tile(np.reshape(gains, (2, 2)), (height, width))[:height, :width])


def woven(even, odd):
    frame = even.astype(float)
    frame[1::2] = odd[1::2]
    return noisy(frame)


def swinging(scene, by):
    moved = replace(scene, apex=(scene.apex[0] + by[0], scene.apex[1] + by[1]))
    return woven(render_pendant(scene, CLEAN), render_pendant(moved, CLEAN))


@pytest.mark.parametrize(
    ("gains", "size", "apex"),
    [
        ((1, 0.2, 0.2, 0.1), (640, 480), (301.3, 400)),
        ((0.15, 0.3, 1, 0.15), (801, 601), (480.6, 520)),
        ((0.5, 1, 1, 0.02), (500, 700), (220.2, 590)),
        ((0.02, 0.03, 0.03, 1), (1280, 960), (500.8, 800)),
        ((1, 0.8, 0.8, 0.6), (400, 360), (200, 310)),
    ],
    ids=["red", "blue", "yellow", "laser", "warm white"],
)
def test_a_mosaic_is_undone(gains, size, apex):
    scene = PendantScene(size=size, apex=apex)
    record = dropshape.measure_pendant(mosaic(render_pendant(scene, CLEAN), gains), **scene.settings)
    assert record.reasons == ("raw_mosaic",)
    assert record.tension_mN_m == pytest.approx(scene.tension_mN_m, rel=4e-3)


@pytest.mark.parametrize(
    ("size", "apex", "by"),
    [((640, 480), (330, 400), (3, 0)), ((720, 576), (250, 490), (-1.2, 0)), ((1440, 1080), (800, 900), (9, 2))],
)
def test_one_field_of_a_swinging_drop_is_measured(size, apex, by):
    scene = PendantScene(size=size, apex=apex)
    record = dropshape.measure_pendant(swinging(scene, by), **scene.settings)
    assert (record.status, record.reasons) == ("warning", ("interlaced",))
    assert record.tension_mN_m == pytest.approx(scene.tension_mN_m, rel=3e-3)


@pytest.mark.parametrize(("aspect", "by", "gain"), [(30, 3.0, 1), (4, -4.5, 1), (4, 0, 0.85)])
def test_one_field_of_a_wobbling_or_flickering_tube_is_measured(aspect, by, gain):
    scene = SpinningScene(size=(720, 400), aspect=aspect, fill=0.3, tube=2.4, tilt_deg=0.4)
    moved = replace(scene, offset=(scene.offset[0], scene.offset[1] + by))
    frame = woven(render_spinning(scene, CLEAN), gain * render_spinning(moved, CLEAN))
    record = dropshape.measure_spinning(np.dstack([frame] * 3), **scene.settings)
    assert record.reasons == ("interlaced",)
    assert record.tension_mN_m == pytest.approx(scene.tension_mN_m, rel=5e-3)


def test_a_calibration_and_a_film_of_dripping_undo_a_mosaic_too():
    scene, gains = TargetScene(), (1, 0.3, 0.3, 0.15)
    record = dropshape.calibrate(mosaic(render_target(scene, CLEAN), gains), ball=f"{scene.diameter_mm}mm").to_dict()
    assert record["reasons"] == ["raw_mosaic"]
    assert record["px_per_mm"] == pytest.approx(scene.px_per_mm, rel=5e-4)
    raw = [mosaic(pixels, gains) for pixels in one_life()]
    plain, undone = (drips.measure(played(frames * 3), RIG.settings)[1] for frames in (one_life(), raw))
    assert set(undone["reasons"]) == {"raw_mosaic", *plain["reasons"]}
    assert undone["tension_mN_m"] == pytest.approx(plain["tension_mN_m"], rel=3e-3)


def ordinary_pictures():
    random = np.random.default_rng(1)
    for size in ((80, 80), (97, 131), (640, 480), (1283, 721)):
        for tilt in (0, 3, 26.57):
            pixels = render_pendant(PendantScene(size=size, tilt_deg=tilt), Look(blur=0.5, uneven=0.5, text="12:00"))
            yield from (pixels, pixels.T, noisy(pixels, 25), (pixels > 100).astype(np.uint8))
            yield cv2.imdecode(cv2.imencode(".jpg", noisy(pixels, 6), [cv2.IMWRITE_JPEG_QUALITY, 15])[1], 0)
            yield cv2.addWeighted(pixels, 3, cv2.GaussianBlur(pixels, (0, 0), 1), -2, 0)
            yield pixels + random.normal(0, 3, (len(pixels), 1)) + np.resize([0.0, 1.5], size[0])  # a sensor's stripes
        yield from (random.integers(0, 255, size, np.uint8), np.zeros(size, np.uint16), np.full(size, np.nan))
    for pitch in range(12, 41):  # finer hairlines on every other row can be a true pattern of two
        ruled = np.full((480, 640), 255, np.uint8)
        ruled[::pitch] = ruled[:, ::pitch] = 0
        yield ruled


def test_ordinary_pictures_are_left_alone():
    assert [k for k, pixels in enumerate(ordinary_pictures()) if find_readout(as_picture(pixels)) != Readout()] == []


@pytest.mark.parametrize("kind", [np.uint8, np.uint16, np.float32, np.int32])
@pytest.mark.parametrize("shape", [(90, 100), (91, 101), (90, 101, 3)])
def test_a_flat_picture_keeps_its_size_depth_and_level(kind, shape):
    pixels = np.full(shape, 77, kind)
    for undone in (one_field(pixels), without_mosaic(pixels)):
        assert (undone.shape[:2], undone.dtype) == (shape[:2], kind)
        assert (undone == 77).all()


@pytest.mark.parametrize("by", [(0.9, 0), (-2, 0), (0, 2.5)])
@pytest.mark.parametrize("size", [(640, 480), (1440, 1400)])
def test_a_tracked_drop_that_starts_to_swing_is_judged_as_a_still_is(size, by):
    scene = PendantScene(size=size, apex=(size[0] / 2, 0.85 * size[1]))
    at_rest, woven = noisy(render_pendant(scene, CLEAN)), swinging(scene, by)
    alone = dropshape.measure_pendant(woven, **scene.settings)
    run = list(dropshape.measure_series([at_rest, at_rest, woven, woven, at_rest], **scene.settings))
    assert ["interlaced" in record.reasons for record in run] == [
        False,
        False,
        *["interlaced" in alone.reasons] * 2,
        False,
    ]
    assert "interlaced" in alone.reasons or by[1]


def test_a_weak_mosaic_is_undone_in_every_frame():
    scene = PendantScene()
    pixels = mosaic(render_pendant(scene, CLEAN), (1, 0.95, 0.95, 1))
    assert {record.reasons for record in dropshape.measure_series([pixels] * 3, **scene.settings)} == {("raw_mosaic",)}
