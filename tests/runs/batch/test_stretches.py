"""A film that workers decode in stretches gives the records of one that is read straight through."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Event

import numpy as np
import psutil
import pytest

from dropshape import measure_series
from dropshape.render.film_files import write_film
from dropshape.runs.batch import films, pipeline
from dropshape.runs.batch.local_workers import LocalWorkers
from dropshape.sources.films import stretches
from dropshape.sources.films.video import Film
from tests.runs.batch.test_batch import interrupt_after, records
from tests.runs.pictures import OPTIONS, SETTINGS, clean
from tests.sources.films.test_film_reading import encode, spoil

COUNT = 150
B_FRAMES = {"g": "30", "sc_threshold": "0", "preset": "veryfast"}


def drifting(path, codec="libx264", pix_fmt="yuv420p", options=B_FRAMES):
    frames = [np.roll(clean(), round(5 * np.sin(n / 9)), axis=1) - np.uint8(n % 7) for n in range(COUNT)]
    return encode(path, codec, pix_fmt, frames, options)


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    return drifting(tmp_path_factory.mktemp("film") / "胶片.mp4")


@pytest.fixture(scope="module")
def straight(film):
    return records(measure_series(film, jobs=1, **SETTINGS))


@pytest.fixture
def left_over(monkeypatch):
    """For each film that was cut: the index from which it had to be read straight through, or None."""
    found = []

    def watched(*arguments):
        found.append((yield from films.observe_stretches(*arguments)))
        return found[-1]

    monkeypatch.setattr(stretches, "_SHORTEST", 16)
    monkeypatch.setattr(films, "_LEAST_BUSY", 0)
    monkeypatch.setattr(films, "_LEAST_BUSY_IF_HEAVY", 0)
    monkeypatch.setattr(pipeline, "observe_stretches", watched)
    return found


@pytest.mark.parametrize(
    ("name", "codec", "pix_fmt", "options", "is_cut"),
    [
        ("a.mp4", "libx264", "yuv420p", B_FRAMES, True),
        ("a.mkv", "libx264", "yuv420p", B_FRAMES, True),
        ("a.mov", "libx264", "yuv420p", B_FRAMES | {"x264-params": "open-gop=1"}, True),
        ("a.avi", "mjpeg", "yuvj420p", {}, True),
        ("a.avi", "libx264", "yuv420p", B_FRAMES, False),
        ("a.MTS", "libx264", "yuv420p", B_FRAMES, False),
        ("a.mp4", "libx264", "yuv420p", B_FRAMES | {"g": "999"}, False),
    ],
)
def test_two_workers_give_the_records_of_one(name, codec, pix_fmt, options, is_cut, left_over, tmp_path):
    path = drifting(tmp_path / name, codec, pix_fmt, options)
    one, two = (records(measure_series(path, jobs=jobs, **SETTINGS)) for jobs in (1, 2))
    assert [record["frame"] for record in one if record["tension_mN_m"]] == list(range(COUNT))
    assert (two, left_over) == (one, [None] * is_cut)


def test_a_variable_rate_and_a_last_frame_that_lasts_longer(left_over, tmp_path):
    path = write_film(
        tmp_path / "a.mov", [(2 + n / 200 + n**2 / 1e6, np.array(clean())) for n in range(330)], lossless=False
    )
    one, two = (records(measure_series(path, jobs=jobs, **SETTINGS)) for jobs in (1, 2))
    assert (two, left_over) == (one, [None])


def test_every_and_interval(film, left_over):
    one, two = (records(measure_series(film, every=2, interval="1s", jobs=jobs, **SETTINGS)) for jobs in (1, 2))
    assert (two, left_over) == (one, [None])


def test_from_a_damaged_stretch_on_the_film_is_read_straight_through(film, left_over, tmp_path):
    spoil(path := shutil.copyfile(film, tmp_path / "a.mp4"), 90)
    one, two = (records(measure_series(path, jobs=jobs, **SETTINGS)) for jobs in (1, 2))
    assert ("unreadable",) in {tuple(record["reasons"]) for record in one}
    assert (two, left_over) == (one, [64])


def test_a_stretch_that_decodes_otherwise_after_a_seek_is_not_believed(film, straight, left_over, monkeypatch):
    frames_of = Film.frames_of

    def shifted(self, stretch, *more):
        for frame in frames_of(self, stretch, *more):
            yield replace(frame, pixels=np.roll(frame.pixels, 1)) if stretch.start == 64 else frame

    monkeypatch.setattr(Film, "frames_of", shifted)
    assert (records(measure_series(film, jobs=2, **SETTINGS)), left_over) == (straight, [64])


@pytest.mark.parametrize("has_the_file", [True, False])
def test_an_executor_decodes_the_film_if_it_has_that_very_file(has_the_file, film, straight, left_over, monkeypatch):
    def meet_another_file():
        monkeypatch.setattr(films, "file_mark", lambda path: (film.stat().st_size, 0))

    with ThreadPoolExecutor(1, initializer=None if has_the_file else meet_another_file) as pool:
        assert records(measure_series(film, executor=pool, **SETTINGS)) == straight
    assert left_over == [None if has_the_file else 0]


def test_ctrl_c_leaves_no_process_and_the_run_resumes(film, left_over, cli, tmp_path, monkeypatch):
    call, before = ("pendant", film, *OPTIONS, "--resume", "--output"), psutil.Process().children()
    cli(*call, tmp_path / "whole.csv", "--jobs", 1)
    monkeypatch.setattr(films, "_SECONDS_WORTH_PROCESSES", -1)
    with pytest.MonkeyPatch.context() as interruption:
        interrupt_after(interruption, 45)
        assert cli(*call, tmp_path / "broken.csv", "--jobs", 3).code == 130
    assert psutil.Process().children() == before
    cli(*call, tmp_path / "broken.csv", "--jobs", 2)
    assert ((tmp_path / "broken.csv").read_bytes(), left_over) == ((tmp_path / "whole.csv").read_bytes(), [None])


def test_processes_give_the_same_records_to_a_script_without_a_main_guard(film, tmp_path):
    (tmp_path / "script.py").write_text(
        f"""if True:
        import sys, dropshape
        from dropshape.runs.batch import films, local_workers
        from dropshape.sources.films import stretches
        stretches._SHORTEST, films._LEAST_BUSY, films._LEAST_BUSY_IF_HEAVY = 16, 0, 0

        class OnlyProcesses(local_workers.LocalWorkers):
            def __init__(self, jobs):
                super().__init__(1)

            def _run(self, *task):
                self.start_processes([])
                self._idle.put(self._idle.get(timeout=100))
                return super()._run(*task)

        films.LocalWorkers = OnlyProcesses
        one = [m.to_dict() for m in dropshape.measure_series(sys.argv[1], jobs=1, **{SETTINGS!r})]
        print("begun")
        films.FilmInput.groups = None  # from here on, only another process can read the film
        print(one == [m.to_dict() for m in dropshape.measure_series(sys.argv[1], jobs=2, **{SETTINGS!r})])
        """
    )
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    call = [sys.executable, tmp_path / "script.py", film]
    assert subprocess.run(call, capture_output=True, env=environment, timeout=200).stdout.split() == [b"begun", b"True"]


def test_a_process_that_dies_leaves_its_task_to_a_thread():
    with LocalWorkers(1) as workers:
        workers.start_processes([])
        workers._idle.put(process := workers._idle.get(timeout=100))
        assert workers.submit(dict, a=1).result() == {"a": 1}
        process.kill()
        assert isinstance(workers.submit(dict, a=1).result()["stopped"], Event)


@pytest.mark.parametrize("keys", [[0, 70, 319, 390, 639, 710, 959], range(0, 1024, 250), range(1024)])
def test_the_last_stretches_are_cut_so_that_two_workers_end_together(keys):
    cut = stretches.cut(stretches.Timeline(np.arange(1024), np.array(keys)), 0, 32, 1, 2)
    assert [one.start for one in cut[1:]] + [1024] == [one.stop for one in cut]
    assert all(one.start % 32 == 0 and one.key in keys and one.key <= one.start for one in cut)
    assert stretches.frames_in_turn(cut, 2) < 0.6 * 1024
