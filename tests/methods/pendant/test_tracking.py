import numpy as np
import pytest

from dropshape.core.settings import Settings
from dropshape.methods.pendant import steps
from dropshape.render.films import BENCH, dripping_film
from tests.methods.pendant import benches
from tests.methods.pendant.drops import TRUTH, drop


def test_a_tracked_frame_gives_the_fresh_result_without_a_search(monkeypatch):
    random = np.random.default_rng(0)
    frames = [
        drop({"noise": 3}, seed, apex=(320 + random.uniform(-5, 5), 430 + random.uniform(-5, 5))) for seed in range(12)
    ]
    settings = Settings.parse(frames[0][0].settings)
    fresh = [steps.conclude(steps.observe(pixels, settings), settings) for _, pixels in frames]
    monkeypatch.setattr(steps, "search", None)
    previous = fresh[-1].observation
    for (_, pixels), expected in zip(frames, fresh, strict=True):
        previous = steps.observe(pixels, settings, previous)
        tracked = steps.conclude(previous, settings)
        assert tracked.tension_mN_m == pytest.approx(expected.tension_mN_m, abs=0.3 * expected.precision_mN_m)
        assert tracked.volume_uL == pytest.approx(expected.volume_uL, rel=3e-4)


def test_a_drop_that_jumps_or_turns_is_found_afresh():
    settings, previous = Settings.parse(drop()[0].settings), None
    for scene in ({}, {"apex": (200, 400)}, {"fill": 0.4}, {"orientation": "up"}):
        previous = steps.observe(drop(**scene)[1], settings, previous)
        assert steps.conclude(previous, settings).tension_mN_m == pytest.approx(TRUTH, rel=1e-3)


def test_tracking_a_growing_drop_agrees_with_fresh_searches():
    settings, previous, measured = Settings.parse(BENCH.settings), None, 0
    for _, pixels, _ in dripping_film(np.arange(0, 70, 1.0), period_s=50, rig=BENCH):
        previous = steps.observe(pixels, settings, previous)
        tracked, fresh = (
            steps.conclude(previous, settings),
            steps.conclude(steps.observe(pixels, settings), settings),
        )
        assert tracked.status == fresh.status
        if fresh.status == "ok":
            measured += 1
            assert tracked.tension_mN_m == pytest.approx(fresh.tension_mN_m, abs=fresh.precision_mN_m)
    assert measured > 20


@pytest.mark.parametrize("bench", [benches.window, benches.j_needle, benches.no_equator, benches.margin])
def test_a_drop_at_rest_is_kept_without_a_search_or_a_drift(bench, monkeypatch):
    scene, pixels = bench(1)
    settings = Settings.parse({**scene.settings, "scale": f"{scene.px_per_mm}px/mm"})
    previous = steps.observe(pixels, settings)
    fresh = steps.conclude(previous, settings)
    monkeypatch.setattr(steps, "search", None)
    for _ in range(30):
        previous = steps.observe(pixels, settings, previous)
    tracked = steps.conclude(previous, settings)
    assert (tracked.observation.drop.at_rest, tracked.reasons) == (True, fresh.reasons)
    assert tracked.tension_mN_m == pytest.approx(fresh.tension_mN_m, abs=fresh.precision_mN_m)
    assert (tracked.volume_uL or 0) == pytest.approx(fresh.volume_uL or 0, rel=2e-3)
