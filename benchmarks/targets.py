"""The speed targets, each a ratio of two times taken by turns in this run."""

import subprocess
import sys
import tempfile
import time
from contextlib import redirect_stderr
from functools import cached_property, partial
from io import StringIO
from itertools import cycle, islice
from statistics import median
from typing import NamedTuple

import av
import cv2
from cases import ONE_THREAD, as_options, contend, contender_call, make_case, shaken_copies

import dropshape
from dropshape.cli.main import main
from dropshape.processes import available_cores
from dropshape.render.film_files import write_film
from dropshape.render.look import Look
from dropshape.render.spinning import SpinningScene, render_spinning
from dropshape.sources.inputs import STILL_SUFFIX
from dropshape.sources.pictures.files import read_picture

ROUNDS, FEW_ROUNDS, COPIES, STILLS = 9, 3, 32, 128
NOISY_FRAMES, SMOOTH_FRAMES, LONG_FILM_REPEATS, FRAME_RATE = 256, 1024, 8, 100


class Row(NamedTuple):
    measure: str
    figures: str
    value: float
    at_least: float | None = None
    at_most: float | None = None

    @property
    def holds(self):
        return (self.at_least or 0) <= self.value <= (self.at_most or float("inf"))


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def by_turns(*works, rounds=ROUNDS):
    """The median time of each piece of work, so that a busy moment of the machine hits them alike."""
    return [median(times) for times in zip(*([seconds(work) for work in works] for _ in range(rounds)), strict=True)]


class Bench:
    """The pictures and the peer that the rows share."""

    def __init__(self, case, opendrop_python, no_drop_folder, place):
        self.case, self.settings, self.place = case, case["settings"], place
        self.opendrop_python, self.no_drop_folder = opendrop_python, no_drop_folder
        self.frames = list(shaken_copies(cv2.imread(case["path"], cv2.IMREAD_ANYCOLOR), COPIES))

    def saved(self, name, frames):
        (folder := self.place / name).mkdir()
        for number, pixels in enumerate(frames):
            cv2.imwrite(str(folder / f"{number}.png"), pixels)
        return folder

    @cached_property
    def _copies(self):
        return [make_case(path, self.settings) for path in self.saved("copies", self.frames[:6]).iterdir()]

    def with_opendrop(self, timer, rounds):
        """What `timer` gives in each round, and the median seconds of OpenDrop's analysis between them."""
        ours, theirs = [], []
        for _ in range(rounds):
            results, _ = contend("opendrop", self.opendrop_python, self._copies, self.place)
            theirs += [result["edges"] + result["fit"] for result in results if result["tension"]]
            ours.append(timer())
        return ours, median(theirs)

    def command(self, source, jobs, *more):
        """Within this process."""
        output = ["--output", str(self.place / "results.csv"), "--overwrite", "--jobs", str(jobs)]
        with redirect_stderr(said := StringIO()):
            try:
                main(["pendant", str(source), *as_options(self.settings), *output, *more])
            except SystemExit as end:
                if end.code:
                    sys.exit(said.getvalue())

    def film(self, count, crf):
        grey = [pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY) for pixels in self.frames]
        shots = ((number / FRAME_RATE, pixels) for number, pixels in enumerate(islice(cycle(grey), count)))
        return write_film(self.place / f"film{crf}.mp4", shots, lossless=False, crf=crf)

    @cached_property
    def smooth_film(self):
        return self.film(SMOOTH_FRAMES, crf=18)


def beside_opendrop(ours, theirs):
    return f"{1e3 * ours:.2f} ms, OpenDrop {1e3 * theirs:.1f} ms"


def still_and_series(bench):
    def both():
        given = bench.frames, bench.settings
        return still_seconds(dropshape.measure_pendant, *given), series_seconds("pendant", *given)

    times, theirs = bench.with_opendrop(both, ROUNDS)
    still, series = map(median, zip(*times, strict=True))
    for name, ours, least in (("a still, from scratch", still, 50), ("a frame in a series", series, 250)):
        yield Row(f"{name}: OpenDrop's time over ours", beside_opendrop(ours, theirs), theirs / ours, at_least=least)


def no_drop(bench):
    paths = sorted(path for path in bench.no_drop_folder.rglob("*") if STILL_SUFFIX.search(path.name))
    pictures = {path.name: pixels for path in paths if (pixels := read_picture(str(path)).pixels) is not None}
    if not pictures:
        sys.exit(f"There is no picture in {bench.no_drop_folder}.")
    works = [partial(dropshape.measure_pendant, pixels, **bench.settings) for pixels in pictures.values()]
    times, theirs = bench.with_opendrop(lambda: list(map(seconds, works)), FEW_ROUNDS)
    each = dict(zip(pictures, map(median, zip(*times, strict=True)), strict=True))
    slowest = max(each, key=each.get)
    for name, ours, most, which in (
        ("median", median(each.values()), 1 / 8, f"{len(each)} pictures"),
        ("slowest", each[slowest], 1 / 2, slowest),
    ):
        figures = f"{beside_opendrop(ours, theirs)}; {which}"
        yield Row(f"no hanging drop, {name}: over OpenDrop's time", figures, ours / theirs, at_most=most)


def overlay(bench):
    """What --overlays adds to a batch. Each round has other pictures, so that their numbers are lettered anew."""
    count, drawn = COPIES // (FEW_ROUNDS + 1), ("--overlays", str(bench.place / "overlays"))
    folders = (bench.saved(f"drawn{at}", bench.frames[at : at + count]) for at in range(0, COPIES, count))

    def added():
        plain = partial(bench.command, next(folders), 1)
        return (seconds(partial(plain, *drawn)) - seconds(plain)) / count

    added()  # loads the fonts
    times, theirs = bench.with_opendrop(added, FEW_ROUNDS)
    ours = median(times)
    yield Row("an overlay in a batch: over OpenDrop's time", beside_opendrop(ours, theirs), ours / theirs, at_most=1.5)


def still_seconds(measure, frames, settings):
    return seconds(lambda: [measure(pixels, **settings) for pixels in frames]) / len(frames)


def series_seconds(method, frames, settings, count=320):
    results = dropshape.measure_series(islice(cycle(frames), count), method, **settings)
    return seconds(lambda: all(results)) / count


def end_to_end(bench, name, source, count, decode):
    """The command against a loop that only decodes."""
    works = (partial(decode, source), partial(bench.command, source, 1), partial(bench.command, source, 2))
    alone, one, two = (1e3 * total / count for total in by_turns(*works, rounds=FEW_ROUNDS))
    yield Row(f"{name}: one worker over decoding", f"{one:.2f} and {alone:.2f} ms", one / alone, at_most=1.25)
    yield Row(f"{name}: two workers' speed", f"{two:.2f} ms", one / two, at_least=1.7)


def film_rows(bench, film, count):
    return end_to_end(bench, f"H.264, {film.stat().st_size / count / 1e3:.0f} kB a frame", film, count, decode_film)


def pngs(bench):
    return end_to_end(bench, "PNGs", bench.saved("stills", islice(cycle(bench.frames), STILLS)), STILLS, decode_stills)


def noisy_film(bench):
    """It keeps the picture's noise, as a film for measuring should."""
    return film_rows(bench, bench.film(NOISY_FRAMES, crf=10), NOISY_FRAMES)


def smooth_film(bench):
    """It decodes at once."""
    return film_rows(bench, bench.smooth_film, SMOOTH_FRAMES)


def long_film(bench):
    """The smooth film over and over, so that its uneven stretches and its end hardly count."""
    film, count = bench.place / "long.mp4", LONG_FILM_REPEATS * SMOOTH_FRAMES
    with av.open(str(film), "w") as joined:
        for repeat in range(LONG_FILM_REPEATS):
            with av.open(str(bench.smooth_film)) as part:
                stream = joined.streams[0] if repeat else joined.add_stream_from_template(part.streams[0])
                for packet in filter(lambda packet: packet.size, part.demux()):
                    later = round(repeat * SMOOTH_FRAMES / FRAME_RATE / packet.time_base)
                    packet.pts, packet.dts, packet.stream = packet.pts + later, packet.dts + later, stream
                    joined.mux(packet)
    one, two = (1e3 * seconds(partial(bench.command, film, jobs)) / count for jobs in (1, 2))
    yield Row(f"{count} smooth frames: two workers' speed", f"{two:.2f} and {one:.2f} ms", one / two, at_least=1.7)


def decode_stills(folder):
    for path in folder.iterdir():
        cv2.imread(str(path), cv2.IMREAD_UNCHANGED)


def decode_film(film):
    with av.open(str(film)) as container:
        container.streams.video[0].codec_context.thread_count = 1
        all(container.decode(video=0))


def whole_processes(bench):
    case, python, place = bench.case, bench.opendrop_python, bench.place

    def run(call, **more):
        subprocess.run(call, capture_output=True, check=True, env={**ONE_THREAD, **more})

    ours = [sys.executable, "-m", "dropshape"]
    picture = [*ours, "pendant", case["path"], *as_options(case["settings"])]
    first = seconds(lambda: run(picture, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=place)))
    yield Row("the very first run, seconds", "compiling", first, at_most=15)
    if python:
        peer = contender_call("opendrop", python, [case], place)
        theirs, one, usage = by_turns(lambda: run(peer), lambda: run(picture), lambda: run([*ours, "--help"]), rounds=7)
        yield Row("a whole process, over OpenDrop's", f"{one:.2f} and {theirs:.2f} s", one / theirs, at_most=1)
        yield Row("--help, over the same", f"{usage:.3f} s", usage / theirs, at_most=0.2)


def more_pixels(bench):
    frames, settings, factor = bench.frames, bench.settings, 10**0.5
    large = [cv2.resize(pixels, None, fx=factor, fy=factor, interpolation=cv2.INTER_CUBIC) for pixels in frames[:8]]
    small, big = by_turns(
        *(lambda some=some: still_seconds(dropshape.measure_pendant, some, settings) for some in (frames[:8], large))
    )
    yield Row("ten times the pixels, time over one time's", f"{1e3 * big / 8:.2f} ms", big / small, at_most=4)


def spinning(bench):
    frames, settings = bench.frames, bench.settings
    scene = SpinningScene(size=(1280, 1024), tube=2.0)
    drops = list(shaken_copies(render_spinning(scene, Look(noise=0)), COPIES))
    dropshape.measure_spinning(drops[0], **scene.settings)
    for name, timer, ours, pendant in (
        ("still", still_seconds, dropshape.measure_spinning, dropshape.measure_pendant),
        ("frame in a series", series_seconds, "spinning", "pendant"),
    ):
        times = [(timer(ours, drops, scene.settings), timer(pendant, frames, settings)) for _ in range(ROUNDS)]
        spun, hung = map(median, zip(*times, strict=True))
        yield Row(f"a spinning {name}, over a pendant one", f"{1e3 * spun:.2f} ms", spun / hung)


GROUPS = {
    "frames": still_and_series,
    "no-drop": no_drop,
    "overlay": overlay,
    "pixels": more_pixels,
    "spinning": spinning,
    "pngs": pngs,
    "noisy-film": noisy_film,
    "smooth-film": smooth_film,
    "long-film": long_film,
    "start": whole_processes,
}


def measure_targets(bench, names):
    cv2.setNumThreads(1)
    lacks = dict.fromkeys(("pngs", "noisy-film", "smooth-film", "long-film"), available_cores() < 2 and "two cores")
    lacks |= dict.fromkeys(("frames", "no-drop", "overlay"), not bench.opendrop_python and "OpenDrop")
    lacks |= {} if bench.no_drop_folder else {"no-drop": "--no-drop FOLDER"}
    for name in filter(names.__contains__, GROUPS):
        if lacks.get(name):
            print(f"{name}: left out, for want of {lacks[name]}")
        else:
            yield from GROUPS[name](bench)
