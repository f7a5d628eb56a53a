"""The edge model, on rendered rims, through every method that uses it."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

import dropshape
from dropshape.compiled.lanes import LANES
from dropshape.render import grids
from dropshape.render.grids import GridScene, render_grid
from dropshape.render.look import POINT_LAMP, Look
from dropshape.render.pendant import PendantScene, render_pendant
from dropshape.render.rim import STEEL, Lamp, reflectance
from dropshape.render.spinning import SpinningScene, render_spinning
from dropshape.render.targets import TargetScene, render_target
from dropshape.vision.edges.optics import Optics
from dropshape.vision.edges.profile import terms as term

DROP = PendantScene(scale=90.0)
BUBBLE = replace(DROP, orientation="up")
BALL = TargetScene(diameter_mm=3.0, px_per_mm=90.0)
WEBCAM = Look(gamma=2.2, sharpening=0.5, blur=1.3, drop=5, background=180)


def measured(scene, look, **settings):
    """The record, its error, and its precision; both in percent."""
    record = dropshape.measure_pendant(render_pendant(scene, look), **scene.settings | settings)
    return record, *in_percent(record, scene)


def in_percent(record, scene):
    return 100 * (record.tension_mN_m / scene.tension_mN_m - 1), 100 * record.precision_mN_m / scene.tension_mN_m


def rig_of(look, lamp):
    ball = render_target(BALL, replace(look, lamp=replace(lamp, index=STEEL)))
    return dropshape.calibrate(ball, ball="3+-0.0005mm")


def test_the_rendered_reflectance_is_fresnels():
    assert reflectance(np.array([0, np.pi / 2]), 1.5) == pytest.approx([1, 0.04])
    assert reflectance(np.radians([40, 43]), 0.75).tolist() == [pytest.approx(1), pytest.approx(0.4, abs=0.2)]


def drawn(terms):
    profiles = np.empty((40, term.TERMS, LANES), np.float32)
    term.draw_profiles(np.repeat(np.float32(terms)[:, None], LANES, axis=1), -9.0, 0.4, profiles)
    return profiles[..., 0]


def test_the_profiles_derivatives_are_its_own():
    terms = np.array([0, 0, 0, 0, 0.2, 1.2, 0.8, 0.3, 0.8, 0.2, 0.1, 0.2, 0.15, 1.0, 0.001, 0.6, 0.3, 0.8, 6.0, 0.1])
    for which in range(term.OFFSET, term.TERMS):
        step = 1e-3 * np.eye(term.TERMS)[which]
        slope = (drawn(terms + step) - drawn(terms - step))[:, term.BRIGHTNESS] / 2e-3
        assert np.abs(drawn(terms)[:, which] - slope).max() < 0.1 * np.abs(slope).max(), which


@pytest.mark.parametrize("lamp", [Lamp(20), Lamp(20, square=True), Lamp(28, index=1.1)], ids=str)
def test_a_shoulder_is_corrected(lamp):
    record, error, precision = measured(DROP, Look(lamp=lamp))
    assert record.status == "ok"
    assert abs(error) < min(0.6, precision) and precision < 1.6
    assert record.observation.lighting.edge.lamp_deg == pytest.approx(lamp.half_angle_deg, rel=0.25)
    assert measured(DROP, Look(lamp=lamp), rig=POINT_LAMP)[1] < -0.9  # what the half height would give


def test_a_square_lamp_shows_in_a_bubbles_outline():
    record, error, precision = measured(BUBBLE, Look(lamp=Lamp(14, square=True, index=0.75)))
    assert record.status == "ok" and abs(error) < min(0.7, precision)


def test_a_round_lamp_shows_only_in_a_bubbles_middle_and_widens_the_precision():
    look = Look(lamp=Lamp(22, index=0.75), rim=0.51)  # a bubble images that lamp over 49 % of its width
    record, error, precision = measured(BUBBLE, look)
    assert record.reasons == ("lamp_too_wide",) and "smaller" in record.message
    assert 3 < -error < 1.1 * precision
    record, error, precision = measured(BUBBLE, look, rig=rig_of(Look(), look.lamp).rig)
    assert record.status == "ok" and abs(error) < min(0.6, precision)


def test_a_small_lamp_leaves_no_trace_but_is_inside_the_precision():
    record, error, precision = measured(DROP, Look(lamp=Lamp(7)))
    assert not record.observation.lighting.edge.corrects
    assert 0.1 < -error < precision < 0.8


@pytest.mark.parametrize("seed", range(12))
def test_a_flat_silhouette_is_not_moved(seed):
    random = np.random.default_rng(seed)
    inside = random.choice([{}, {"glare": 0.4}, {"rim": 0.2}, {"uneven": 0.5}, {"dust": 3}])
    look = Look(blur=random.uniform(0.6, 2.5), noise=random.uniform(0.3, 5), **inside)
    record = dropshape.measure_pendant(render_pendant(DROP, look, seed), **DROP.settings)
    assert not record.observation.lighting.edge.corrects


def test_a_webcam_before_a_wide_lamp():
    record, error, precision = measured(DROP, replace(WEBCAM, lamp=Lamp(24, square=True)))
    light = record.observation.lighting.edge
    assert (light.gamma, light.sharpening) == (pytest.approx(2.2, abs=0.4), pytest.approx(0.5, abs=0.2))
    assert abs(error) < min(1.0, precision)


@pytest.mark.parametrize("look", [Look(), WEBCAM], ids=["linear", "webcam"])
@pytest.mark.parametrize("lamp", [Lamp(23), Lamp(26, square=True)], ids=str)
def test_a_ball_gives_its_true_size_and_a_rig_that_corrects_a_drop(look, lamp):
    found = rig_of(look, lamp)
    assert found.status == "ok"
    assert abs(found.px_per_mm - 90) < min(found.precision_px_per_mm, 0.15)
    assert found.lamp_width_deg == pytest.approx(lamp.half_angle_deg, rel=0.12)
    assert found.gamma == pytest.approx(look.gamma, abs=0.3)
    record, error, precision = measured(DROP, replace(look, lamp=lamp), rig=found.rig.to_table(), needle=None)
    assert record.status == "ok" and abs(error) < 0.4 and precision < 0.6


def test_a_grid_tells_a_lamp_that_the_balls_edge_does_not_show():
    ball, size = render_target(BALL, Look(lamp=Lamp(10, index=STEEL))), "3+-0.0002mm"
    alone = dropshape.calibrate(ball, ball=size)
    assert alone.lamp_width_deg is None and 0.1 < 90 - alone.px_per_mm < alone.precision_px_per_mm * 1.2
    grid = dropshape.calibrate(
        render_grid(GridScene(optics=grids.Optics(size=BALL.size), px_per_mm=90.0)), grid="0.5+-0.0001mm"
    )
    assert dropshape.calibrate(ball, ball=size, rig=grid).lamp_width_deg == pytest.approx(10, abs=2)


@pytest.mark.parametrize("fault", ["box", "jpeg"])
def test_a_blur_that_is_no_gaussian_is_no_lamp(fault):
    ball = render_target(BALL)
    ball = cv2.blur(ball, (3, 3)) if fault == "box" else cv2.imdecode(cv2.imencode(".jpg", ball)[1], 0)
    found = dropshape.calibrate(ball, ball="3mm")
    assert found.lamp_width_deg is None and found.px_per_mm == pytest.approx(90, rel=3e-4)


def test_a_matte_needle_is_told_from_a_polished_one_only_as_far_as_the_blur_allows():
    wide, narrow = (measured(DROP, Look(lamp=Lamp(angle), blur=1.4))[0].observation.lighting.edge for angle in (24, 4))
    assert 0.2 < wide.needle_bias < 0.25 * wide.blur + 0.1
    assert narrow.needle_bias < 0.1


def test_a_rig_that_knows_its_lamp_poorly_gives_a_wider_precision():
    look = Look(lamp=Lamp(23))
    edges = (Optics(0.0, 0.0, 1.5, (23.0,) * 13, error).named() for error in (0.04, 0.12))
    sharp, soft = (measured(DROP, look, rig={"edge": edge})[0].observation.lighting.edge for edge in edges)
    assert soft.shift == pytest.approx(sharp.shift, rel=0.05) and soft.bias > 1.5 * sharp.bias


def test_a_rigs_edge_is_stored_whole_and_refused_when_damaged():
    optics = Optics(0.1, 0.4, 1.7, tuple(np.linspace(10, 13, 13).tolist()), 0.05)
    assert Optics.from_named(optics.named()) == optics
    for damage in ({"lamp_deg_3": -1.0}, {"sharpening_px": 0.0}):
        with pytest.raises(dropshape.SettingsError, match="edge is damaged"):
            measured(DROP, Look(), rig={"edge": optics.named() | damage})


def test_a_spinning_drop_before_a_wide_lamp():
    scene = SpinningScene(size=(640, 280))
    pixels = render_spinning(scene, Look(lamp=Lamp(24, index=1.1), blur=0.8))
    error, precision = in_percent(dropshape.measure_spinning(pixels, **scene.settings), scene)
    assert abs(error) < min(0.7, precision)
    assert in_percent(dropshape.measure_spinning(pixels, rig=POINT_LAMP, **scene.settings), scene)[0] < -1.5


def test_a_series_shares_its_light_so_that_the_correction_adds_no_noise():
    look = Look(lamp=Lamp(18), noise=3)
    frames = [render_pendant(DROP, look, seed) for seed in range(8)]
    alone = [dropshape.measure_pendant(frame, **DROP.settings).tension_mN_m for frame in frames]
    run = list(dropshape.measure_series(frames, interval=1, **DROP.settings))
    assert len({id(record.observation.lighting.edge) for record in run}) == 1
    assert np.std([record.tension_mN_m for record in run]) < min(np.std(alone), 0.03)


@pytest.mark.parametrize("aspect", [0.99, 1.01, 1.06, 0.9, 0.8, 1.2])
@pytest.mark.parametrize("orientation", ["down", "left"])
def test_a_stretch_is_named_with_the_aspect_that_cures_it(aspect, orientation):
    scene = replace(DROP, pixel_aspect=aspect, orientation=orientation, bond=0.35, scale=70.0)
    record = dropshape.measure_pendant(render_pendant(scene), **scene.settings | {"pixel_aspect": None})
    assert record.reasons == ("stretched",)
    cure = record.message.rpartition("--pixel-aspect ")[2].rstrip(")")
    assert float(cure) == pytest.approx(aspect, abs=0.002)
    if abs(aspect - 1) < 0.03:
        error, precision = in_percent(record, scene)
        assert 1.5 < abs(error) < precision < 2 * abs(error)
    else:
        assert record.status == "failed"
    assert measured(scene, Look(), pixel_aspect=cure)[0].status == "ok"


def test_a_needle_in_a_barrel_is_brought_to_the_drops_scale():
    scene = PendantScene(size=(640, 720), scale=95.0, apex=(322.3, 560.2))
    pixels = grids.through_lens(
        render_pendant(scene, Look(bits=None)), grids.Optics(size=scene.size, distortion=-0.025)
    )
    record = dropshape.measure_pendant(pixels, **scene.settings)
    assert record.observation.lighting.shrinkage > 0.004
    assert abs(in_percent(record, scene)[0]) < 0.7
