"""A long film shared among workers that each decode their own stretch of it.

The chunks are those of a film that is read straight through, and so are the records. Where a stretch is not exactly
as planned, as in a damaged film or on a machine that lacks the file, the rest is read straight through after all.
"""

import logging
import zlib
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from threading import Event
from time import monotonic
from typing import NamedTuple

import numpy as np

from dropshape.core.settings import Settings
from dropshape.methods import FRAME_METHODS
from dropshape.runs.batch.chunks import FRAMES_IN_A_CHUNK, Chunk, Item, ObservedItem, group_frames, observe_chunk
from dropshape.runs.batch.local_workers import LocalWorkers
from dropshape.runs.batch.workers import in_order
from dropshape.sources.films.sequences import FrameSequence
from dropshape.sources.films.stretches import Stretch, file_mark, frames_in_turn
from dropshape.sources.frame import Frame

# The share of the workers' time that stretches must fill, or the decoder's own threads do better. Those share
# out a film well only if it is slow to decode, which goes with its bytes a frame.
_LEAST_BUSY, _LEAST_BUSY_IF_HEAVY, _HEAVY_BYTES = 0.75, 0.92, 20_000
_MOST_ON_THREADS = 2  # workers: more would queue for Python's lock, while for two, processes would double the memory
_SECONDS_WORTH_PROCESSES = 5.0  # of work left; a process takes nearly one to start


class FilmInput(NamedTuple):
    """A film or stack, and how its frames become items."""

    name: str
    settings: Settings
    every: int
    interval_s: float | None  # between frames, in place of the file's own times
    time_s: float | None  # of the first frame
    done: int  # the last frame that is already recorded, or -1

    @property
    def block(self) -> int:
        """A chunk begins at each multiple of this index."""
        return FRAMES_IN_A_CHUNK * self.every

    @property
    def start(self) -> int:
        return max(self.done, 0) // self.block * self.block

    def groups(self, frames: Iterable[Frame]) -> Iterator[Iterable[Item]]:
        return group_frames(map(self._item, frames))

    def _item(self, frame: Frame) -> Item:
        if self.interval_s:
            frame = replace(frame, time_s=round(frame.index * self.interval_s, 9))
        if self.time_s and frame.time_s is not None:
            frame = replace(frame, time_s=round(frame.time_s + self.time_s, 9))
        return Item(frame, self.settings, self.name, frame.index > self.done)


class ObservedStretch(NamedTuple):
    items: list[ObservedItem]
    checksums: dict[int, int]  # of the frames that it shares with its neighbours, by index


class SharedFilm(NamedTuple):
    """What every stretch's worker needs."""

    method: str
    film: FilmInput
    path: str  # absolute, as a worker may have another working folder
    mark: tuple[int, int]
    sha256: str

    def observe(self, stretch: Stretch, stopped: Event | None = None) -> ObservedStretch | None:
        """A worker's task. None if the stretch is not as planned."""
        from dropshape.sources.films.video import Film

        checksums: dict[int, int] = {}

        def own(frames: Iterable[Frame]) -> Iterator[Frame]:
            for frame in takewhile(lambda _: not (stopped and stopped.is_set()), frames):
                if frame.index in (stretch.start, stretch.stop):
                    checksums[frame.index] = zlib.crc32(np.ascontiguousarray(frame.pixels).data)
                if frame.index < stretch.stop:
                    yield frame

        try:
            if file_mark(self.path) != self.mark:
                return None
            with closing(Film(self.path, threads=1, as_stored=True)) as film:
                groups = self.film.groups(own(film.frames_of(stretch, self.film.every, self.film.name, self.sha256)))
                items = [item for group in groups for item in observe_chunk(Chunk(self.method, group, False))]
        except Exception as error:  # reading it straight through will say what is wrong, and where
            logging.getLogger("dropshape").debug("%s from frame %d: %s", self.path, stretch.start, error)
            return None
        return ObservedStretch(items, checksums)


def worthwhile_stretches(sequence: FrameSequence, film: FilmInput, jobs: int, is_remote: bool) -> list[Stretch]:
    """Empty where the film is better read straight through, which it never is if frames would have to be sent."""
    stretches = sequence.stretches(film.start, film.block, film.every, jobs) if jobs > 1 or is_remote else []
    if len(stretches) < 2:
        return []
    if is_remote:
        return stretches
    least = _LEAST_BUSY_IF_HEAVY if sequence.bytes_a_frame > _HEAVY_BYTES else _LEAST_BUSY
    return stretches if stretches[-1].stop >= least * jobs * frames_in_turn(stretches, jobs) else []


def observe_stretches(
    method: str, film: FilmInput, sha256: str, stretches: list[Stretch], jobs: int, executor: Executor | None
) -> Generator[ObservedItem, None, int | None]:
    """Each frame in order. Returns the index from which the film is still to be read, if it is."""
    try:
        shared = SharedFilm(method, film, str(Path(film.name).absolute()), file_mark(film.name), sha256)
    except OSError:
        return film.start
    modules = [__name__, "dropshape.sources.films.video", FRAME_METHODS[method].part("steps").__name__]
    with ExitStack() as held:
        workers = executor or held.enter_context(LocalWorkers(jobs))
        results = held.enter_context(closing(in_order(shared.observe, stretches, jobs, workers, spare=0)))
        began, expected = monotonic(), None
        for done, (stretch, observed) in enumerate(zip(stretches, results, strict=True)):
            if observed is None or expected not in (None, observed.checksums[stretch.start]):
                return stretch.start
            expected = observed.checksums.get(stretch.stop)
            # Not before a stretch is done: by then the kernels are compiled, and the pace is known.
            seconds_left = (monotonic() - began) * (len(stretches) / (done + jobs) - 1)
            if (
                isinstance(workers, LocalWorkers)
                and jobs > _MOST_ON_THREADS
                and seconds_left > _SECONDS_WORTH_PROCESSES
            ):
                workers.start_processes(modules)
            yield from observed.items
            observed.items.clear()  # or they would be held while the next stretch is awaited
    return None
