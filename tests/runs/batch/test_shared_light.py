"""In real light the frames of a film share one correction, and the records still depend on the film alone."""

import json
from dataclasses import replace

import pytest
import tifffile

from dropshape import measure_series
from dropshape.render.look import Look
from dropshape.render.pendant import PendantScene, render_pendant
from dropshape.render.rim import Lamp
from dropshape.render.spinning import SpinningScene, render_spinning
from dropshape.runs.batch import chunks
from dropshape.vision.edges.light import EdgeLight
from dropshape.vision.edges.shared_light import SharedLight, light_to_share

FRAMES, REFOCUSED = 14, 10
FILMS = {
    "pendant": (render_pendant, PendantScene(scale=90.0), Look(lamp=Lamp(20), noise=2)),
    "spinning": (render_spinning, SpinningScene(size=(640, 280)), Look(lamp=Lamp(24, index=1.1), blur=0.8, noise=2)),
}


@pytest.fixture(autouse=True)
def short_chunks(monkeypatch):
    monkeypatch.setattr(chunks, "FRAMES_IN_A_CHUNK", 4)


@pytest.fixture(scope="module", params=FILMS)
def film(request, tmp_path_factory):
    """The method, the film and its settings."""
    render, scene, look = FILMS[request.param]
    path, softer = tmp_path_factory.mktemp("lit") / "film.tif", replace(look, blur=1.2 * look.blur)
    tifffile.imwrite(path, [render(scene, look if n < REFOCUSED else softer, n) for n in range(FRAMES)])
    return request.param, path, scene.settings | {"interval": "1s"}


def test_two_workers_give_the_records_of_one(film):
    method, path, settings = film
    one, two = ([m.to_dict() for m in measure_series(path, method=method, jobs=jobs, **settings)] for jobs in (1, 2))
    assert one == two
    assert [record["frame"] for record in one if record["shared_light"]] == [0, REFOCUSED]
    shifts = [record["edge_shift_px"] for record in one[:REFOCUSED]]
    assert shifts[0] > 0.2 and shifts == pytest.approx([shifts[0]] * REFOCUSED, rel=1e-5)


@pytest.mark.parametrize(("suffix", "kept"), [("jsonl", 2), ("csv", 6), ("jsonl", 11)])
def test_a_resumed_run_is_the_unbroken_one(film, suffix, kept, cli, tmp_path):
    method, path, settings = film
    results = tmp_path / f"a.{suffix}"
    call = [method, path, "-o", results, *(f"--{key.replace('_', '-')}={value}" for key, value in settings.items())]
    cli(*call)
    unbroken = results.read_bytes()
    lines = unbroken.splitlines(keepends=True)
    assert len(lines) == FRAMES + (suffix == "csv") and (suffix == "csv" or json.loads(lines[0])["shared_light"])
    results.write_bytes(b"".join(lines[:kept]) + lines[kept][:50])
    cli(*call, "--resume")
    assert results.read_bytes() == unbroken


@pytest.mark.parametrize("damaged", ["v9 1 2 3", "v1 1 100", "a note", "v1" + " 0" * 16])
def test_a_damaged_light_is_found_anew(damaged):
    own = SharedLight(EdgeLight(1.0, 100.0), 1.0, 100.0)
    assert light_to_share(damaged, own, 1.0, 100.0) == (None, own.text)
