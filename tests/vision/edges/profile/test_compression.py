"""JPEG's blocks are seen, and pass for neither a lamp nor a gamma."""

import cv2
import numpy as np
import pytest

import dropshape
from dropshape.render import grids
from dropshape.render.look import Look
from dropshape.render.pendant import PendantScene, render_pendant
from dropshape.render.rim import Lamp
from dropshape.render.targets import TargetScene, render_target
from dropshape.vision.edges.profile.compression import compression_error
from dropshape.vision.edges.profile.stacks import SECTOR
from dropshape.vision.picture import as_picture
from tests.workbench.rig import BENCH, drop

DROP = PendantScene(scale=90.0)
LENS = grids.Optics(size=BENCH.size, distortion=-0.04)


def jpeg(pixels, quality):
    return cv2.imdecode(cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, quality])[1], cv2.IMREAD_GRAYSCALE)


def error_about(pixels, places):
    points = np.zeros((SECTOR + 1, len(places[0])))
    points[:2] = places
    return compression_error(as_picture(pixels), points)


@pytest.mark.parametrize("cropped", [0, 3])
@pytest.mark.parametrize("noise", [0, 4])
def test_blocks_show_wherever_the_region_begins(cropped, noise):
    pixels = render_pendant(DROP, Look(noise=noise))
    points = dropshape.measure_pendant(pixels, **DROP.settings).observation.sketch().outline.T - cropped
    plain, fine, coarse = (
        error_about(picture[cropped:, cropped:], points) for picture in (pixels, jpeg(pixels, 75), jpeg(pixels, 30))
    )
    assert plain == 0 and 0.002 < fine < coarse < 0.02


def test_blocks_show_alike_in_a_turned_or_mirrored_picture():
    pixels = jpeg(render_pendant(DROP, Look(noise=2)), 60)[3:, 5:]
    x, y = dropshape.measure_pendant(pixels, **DROP.settings).observation.sketch().outline.T
    views = (pixels, [x, y]), (pixels.T, [y[::-1], x[::-1]]), (pixels[:, ::-1], [pixels.shape[1] - 1 - x, y])
    errors = [error_about(view, points) for view, points in views]
    assert errors[0] > 0 and errors == pytest.approx([errors[0]] * 3)


def test_a_flat_drop_through_a_lens_gets_no_lamp():
    grid = dropshape.calibrate(grids.render_grid(grids.GridScene(optics=LENS, px_per_mm=BENCH.px_per_mm)), grid="0.5mm")
    ball = render_target(TargetScene(diameter_mm=3, px_per_mm=BENCH.px_per_mm, size=BENCH.size))
    rig = dropshape.calibrate(jpeg(grids.through_lens(ball, LENS), 40), ball="3mm", rig=grid)
    assert rig.lamp_width_deg is None
    record = dropshape.measure_pendant(jpeg(grids.through_lens(drop(72.74), LENS), 40), rig=rig, drop="water")
    assert record.lamp_deg is None and record.tension_mN_m == pytest.approx(72.74, abs=0.1)


def test_a_real_shoulder_is_still_corrected():
    record = dropshape.measure_pendant(jpeg(render_pendant(DROP, Look(lamp=Lamp(22))), 75), **DROP.settings)
    assert record.status == "ok" and record.lamp_deg == pytest.approx(22, rel=0.25)
    assert record.tension_mN_m == pytest.approx(DROP.tension_mN_m, rel=0.006)


@pytest.mark.parametrize("quality", [40, 60, 75])
def test_a_ball_a_little_under_its_size_gets_no_gamma(quality):
    ball = jpeg(render_target(TargetScene(diameter_mm=3, px_per_mm=60.0, size=(400, 520))), quality)
    grid = {"scale": "60+-0.06px/mm", "steps": [{"target": "grid", "size_mm": 0.5}]}
    found = dropshape.calibrate(ball, ball="3.006mm", rig=grid)
    assert (found.gamma, found.lamp_width_deg) == (1, None)
    assert found.status == "ok"
