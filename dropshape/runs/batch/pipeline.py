"""Files to records, in order: workers look at the frames, and one thread pools, numbers and times them."""

from collections import Counter
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cache
from itertools import chain, groupby
from pathlib import Path
from typing import Any, NamedTuple

from dropshape.core.errors import InputError
from dropshape.core.reasons.sources import BAD_SETTINGS
from dropshape.core.record import Measurement
from dropshape.core.settings import Settings
from dropshape.methods import FRAME_METHODS
from dropshape.methods.series import Series
from dropshape.processes import available_cores
from dropshape.runs.batch import chunks
from dropshape.runs.batch.chunks import Chunk, Item, ObservedItem, Still
from dropshape.runs.batch.films import FilmInput, observe_stretches, worthwhile_stretches
from dropshape.runs.batch.workers import in_order
from dropshape.runs.file_settings import with_stored_aspect
from dropshape.runs.frame_steps import conclude_frame
from dropshape.sources.films.sequences import FrameSequence, holds_many
from dropshape.sources.films.stretches import Stretch
from dropshape.sources.frame import Frame
from dropshape.sources.inputs import STANDARD_INPUT, Source, identity
from dropshape.sources.pictures.files import read_picture

_SAME_DROP_DESPITE = ("speed", "temperature", "pressure")


class Input(NamedTuple):
    """One file and how it is to be measured. With a `problem` it cannot be."""

    source: Source
    settings: Settings
    time_s: float | None = None  # of a still, or of a film's first frame
    problem: str | None = None


@dataclass(frozen=True)
class Pace:
    every: int = 1
    interval_s: float | None = None  # between frames, in place of the files' own times
    jobs: int | None = None  # None: all cores
    executor: Executor | None = None

    @property
    def workers(self) -> int:
        return self.jobs or available_cores()


class Measured(NamedTuple):
    measurement: Measurement
    frame: Frame  # it has pixels only if they were asked for


class _CutFilm(NamedTuple):
    source: Source
    film: FilmInput
    sha256: str
    stretches: list[Stretch]


class Recorder:
    """Turns observed items into records, in order."""

    def __init__(self, method: str, in_series: bool = True) -> None:
        self._method, self._in_series = method, in_series
        self._series: Series | None = None
        self.current: object = None
        self.began: datetime | None = None  # when the first still with a date was taken

    def series_for(self, key: object, settings: Settings) -> Series:
        if self._series is None:
            self._series = FRAME_METHODS[self._method].new_series(settings)
        elif key != self.current:
            self._series.start_afresh()
        self.current = key
        return self._series

    def take(self, item: ObservedItem) -> Measured:
        observed, settings, key = item
        if not self._in_series:
            return Measured(conclude_frame(observed, self._method, settings), observed.frame)
        if observed.frame.time_s is None and (taken := observed.frame.taken):
            self.began = self.began or taken
            observed = observed._replace(frame=replace(observed.frame, time_s=(taken - self.began).total_seconds()))
        return Measured(
            conclude_frame(observed, self._method, settings, self.series_for(key, settings)), observed.frame
        )

    def settled(self, taken: Iterable[Measured]) -> Iterator[Measured]:
        """Passes on what `take` gives, but frames without a drop only when it is known whether the drop had left."""
        held: list[Measured] = []
        for measured in taken:
            held.append(measured)
            if not (self._series and self._series.is_provisional):
                yield from held
                held.clear()
        yield from held

    def take_all(self, observed: Generator[ObservedItem, None, None]) -> Iterator[Measured]:
        FRAME_METHODS[self._method].load()  # once, before the threads race to
        with closing(observed):
            yield from self.settled(map(self.take, observed))


def observe_groups(
    method: str, groups: Iterable[Iterable[Item]], pace: Pace, keep_pixels: bool
) -> Generator[ObservedItem, None, None]:
    is_here = pace.workers == 1 and not pace.executor
    tasks = (Chunk(method, group if is_here else list(group), keep_pixels) for group in groups)
    with closing(in_order(chunks.observe_chunk, tasks, pace.workers, pace.executor)) as results:
        yield from chain.from_iterable(results)


class Batch:
    """Each film or stack is a series, and so are neighbouring stills of one folder and one sample."""

    def __init__(self, inputs: Sequence[Input], method: str, pace: Pace) -> None:
        self._inputs, self._method, self.pace = inputs, method, pace
        self.holds_many = cache(holds_many)
        self.is_one_picture = len(inputs) == 1 and not self.holds_many(inputs[0].source)
        self.frames_expected = -(-len(inputs) // pace.every)  # it grows as films are opened
        self.frames_restored = 0
        self._recorder = Recorder(method, in_series=not self.is_one_picture)
        self._last_done: dict[str, int] = {}  # the index of each file's last recorded frame
        self._stills_gone = 0  # recorded, and no longer among the inputs

    def restore(self, stored: Iterable[Measurement]) -> Iterator[Measurement]:
        """Take in the records of an earlier, broken-off run, passing each on. Their frames are then left out."""
        by_identity = {identity(given.source.name): given for given in self._inputs}
        file_names = {Path(key).name for key in by_identity}
        gone: Counter[str] = Counter()
        for measurement in stored:
            key = identity(measurement.source or "")
            given = by_identity.get(key)
            if given is None:
                if Path(key).name in file_names:  # the same file by another path would be recorded twice
                    raise InputError(
                        f"The results so far include {measurement.source}, and the inputs have that name in another "
                        "folder. To resume, give the same inputs from the same folder."
                    )
                gone[key] += 1
                self._recorder.series_for(self._recorder.current, self._inputs[0].settings).follow(measurement)
                yield measurement
                continue
            self.frames_restored += 1
            self._last_done[given.source.name] = measurement.frame or 0
            self._recorder.series_for(self._series_key(given), given.settings).follow(measurement)
            by_the_clock = self.pace.interval_s is None and given.time_s is None and measurement.time_s is not None
            if by_the_clock and not self._recorder.began and not self.holds_many(given.source):
                taken = read_picture(given.source.name).taken
                self._recorder.began = taken and taken - timedelta(seconds=measurement.time_s or 0)
            yield measurement
        self._stills_gone = sum(records == 1 for records in gone.values())
        self._inputs = self._in_recorded_order()

    def _in_recorded_order(self) -> list[Input]:
        """The recorded files, then those that the run had not reached, then new ones whose names come earlier."""
        # A recorded still keeps the ones that `every` skipped after it, so that later positions stay as they were.
        places: dict[str, list[Input]] = {name: [] for name in self._last_done}
        skipped: list[Input] | None = None
        arrived: list[Input] = []
        ahead: list[Input] = []
        for given in self._inputs:
            if given.source.name in places:
                places[given.source.name].append(given)
                skipped = skipped if self.holds_many(given.source) else places[given.source.name]
                arrived += ahead
                ahead = []
            elif skipped and len(skipped) < self.pace.every and not self.holds_many(given.source):
                skipped.append(given)
            else:
                ahead.append(given)
        return [*chain.from_iterable(places.values()), *ahead, *arrived]

    def run(self, keep_pixels: bool = False) -> Generator[Measured, None, None]:
        yield from self._recorder.take_all(self._observed(keep_pixels))

    def _observed(self, keep_pixels: bool) -> Generator[ObservedItem, None, None]:
        pace = replace(self.pace, jobs=1) if self.is_one_picture else self.pace
        # Pictures that are kept would be held a whole stretch at a time.
        with closing(self._work(may_cut=not keep_pixels)) as work:
            for is_cut, parts in groupby(work, lambda part: isinstance(part, _CutFilm)):
                if is_cut:
                    for part in parts:
                        yield from self._observed_film(*part)
                else:
                    yield from observe_groups(self._method, parts, pace, keep_pixels)

    def _observed_film(
        self, source: Source, film: FilmInput, sha256: str, stretches: list[Stretch]
    ) -> Iterator[ObservedItem]:
        pace = self.pace
        rest = yield from observe_stretches(self._method, film, sha256, stretches, pace.workers, pace.executor)
        if rest is not None:
            with self._open(source) as sequence:
                yield from observe_groups(self._method, film.groups(sequence.frames(pace.every, rest)), pace, False)

    def _work(self, may_cut: bool) -> Generator[Any, None, None]:
        """Groups of items, and in their turn the films that workers decode for themselves."""
        position = self._stills_gone * self.pace.every  # among the stills

        def stills(inputs: Iterable[Input]) -> Iterator[Item]:
            nonlocal position
            for given in inputs:
                if position % self.pace.every == 0:
                    yield self._still(given, position)
                position += 1

        for many, inputs in groupby(self._inputs, lambda given: not given.problem and self.holds_many(given.source)):
            if many:
                for given in inputs:
                    yield from self._film_work(given, may_cut)
            else:
                groups = chunks.group_stills(stills(inputs))
                yield from (self._packed(group) for group in groups if any(item.wanted for item in group))

    def _still(self, given: Input, position: int) -> Item:
        name, time_s = given.source.name, given.time_s
        if time_s is None and self.pace.interval_s:
            time_s = round(position * self.pace.interval_s, 9)
        picture: Still | Frame = Still(name, time_s)
        if given.problem:
            picture = Frame(None, name, time_s=time_s, problem=given.problem, fault=BAD_SETTINGS)
        return Item(picture, given.settings, self._series_key(given), name not in self._last_done)

    def _packed(self, group: list[Item]) -> list[Item]:
        """With the bytes of those stills that a worker cannot read for itself."""
        return [
            item._replace(picture=item.picture.with_content())
            if isinstance(item.picture, Still) and (self.pace.executor or item.picture.name == STANDARD_INPUT)
            else item
            for item in group
        ]

    def _film_work(self, given: Input, may_cut: bool) -> Iterator[Iterable[Item] | _CutFilm]:
        pace, name = self.pace, given.source.name
        with self._open(given.source) as sequence:
            self.frames_expected += max(-(-sequence.frame_count // pace.every) - 1, 0)
            settings = with_stored_aspect(given.settings, sequence.pixel_aspect, name)
            film = FilmInput(name, settings, pace.every, pace.interval_s, given.time_s, self._last_done.get(name, -1))
            stretches = worthwhile_stretches(sequence, film, pace.workers, bool(pace.executor)) if may_cut else []
            if stretches and sequence.sha256:
                yield _CutFilm(given.source, film, sequence.sha256, stretches)
            else:
                yield from film.groups(sequence.frames(pace.every, film.start))

    def _open(self, source: Source) -> FrameSequence:
        # A decoder's threads wait on each other's frames, so it takes more of them than cores to fill the cores.
        jobs = self.pace.workers
        return FrameSequence(source, threads=min(2 * jobs, 16) if jobs > 1 else 1, as_stored=True)

    def _series_key(self, given: Input) -> object:
        if self.holds_many(given.source):
            return given.source.name
        typed = tuple(setting for setting in given.settings.typed if setting[0] not in _SAME_DROP_DESPITE)
        return str(Path(given.source.name).parent), typed


def before_detachments(run: Iterable[Measured]) -> Iterator[Measured]:
    """The last measured frame of each drop that was seen to leave the needle."""
    last = None
    for measured in run:
        now = measured.measurement
        if last and now.drop_number != last.measurement.drop_number:
            if now.detachment:
                yield last
            last = None
        if now.status != "failed":
            last = measured
