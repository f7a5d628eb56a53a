"""A whole run of a frame method's command: from names and options to files on the disk."""

import logging
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dropshape.core.errors import InputError, SettingsError
from dropshape.core.record import Measurement
from dropshape.core.settings import Settings
from dropshape.methods import FRAME_METHODS, layouts
from dropshape.outputs.files.safety import locked
from dropshape.outputs.files.writers import (
    check_plot_name,
    choose_format,
    open_writer,
    output_file,
    refuse_to_overwrite,
)
from dropshape.outputs.summary import Summary
from dropshape.processes import available_cores
from dropshape.runs.batch.gather import gather, parse_interval
from dropshape.runs.batch.pipeline import Batch, Measured, Pace, before_detachments
from dropshape.runs.batch.workers import dask_executor, in_order
from dropshape.runs.file_settings import recipe_path
from dropshape.sources.inputs import identity, natural_key
from dropshape.sources.tables.choices import Choices

note = logging.getLogger("dropshape").warning
Tally = Callable[[Measurement], None]


@dataclass(frozen=True)
class Job:
    """The fields are the command's options."""

    method: str
    settings: Settings
    inputs: Sequence[str] = ()
    recursive: bool = False
    manifest: Path | None = None
    column: Sequence[str] = ()
    ignore_column: Sequence[str] = ()
    interval: str | None = None
    every: int = 1
    before_detachment: bool = False
    format: str | None = None
    output: Path | None = None
    overwrite: bool = False
    resume: bool = False
    overlays: Path | None = None
    plot: Path | None = None
    jobs: int | None = None
    scheduler: str | None = None


class Run:
    """Making one checks the job and finds its files. `summary` is valid however `execute` ends."""

    def __init__(self, job: Job) -> None:
        self._job, self.file = job, output_file(job.output)
        self.format = choose_format(self.file, job.format)
        self._interval_s = parse_interval(job.interval)
        self._check_outputs()
        choices = Choices.among(vars(job))
        self._inputs = gather(job.inputs, job.method, job.settings, job.recursive, job.manifest, choices=choices)
        self._names = [given.source.name for given in self._inputs]
        self._check_inputs()
        self._record = FRAME_METHODS[job.method].record
        self.summary = Summary(self._record.RESULT)
        self.is_one_picture = self.has_written = False

    def execute(self, progress: Callable[[int, int], None] = lambda done, expected: None) -> None:
        """Measure and write. `progress` hears, after each frame, how many are done and how many are expected."""
        job = self._job
        with ExitStack() as held:
            if self.file:
                held.enter_context(locked(self.file))
            executor, threads = held.enter_context(dask_executor(job.scheduler)) if job.scheduler else (None, None)
            batch = Batch(self._inputs, job.method, Pace(job.every, self._interval_s, job.jobs or threads, executor))
            self.is_one_picture = batch.is_one_picture
            tallies: list[Tally] = [self.summary.add]
            if job.plot:
                from dropshape.outputs.plots.run_plot import RunPlot

                plot = RunPlot(self._record.RESULT)
                tallies.append(plot.add)
            written = self._take_up(batch, tallies) if job.resume else set()
            run = _counted(held.enter_context(closing(batch.run(keep_pixels=bool(job.overlays)))), batch, progress)
            if job.before_detachment:
                run = (last for last in before_detachments(run) if _place(last.measurement) not in written)
            if job.overlays:
                run = held.enter_context(closing(self._with_overlays(run, batch, job.overlays)))
            with self._open_writer() as writer:
                for measurement, _ in run:
                    writer.write(measurement.to_dict())
                    self.has_written = True
                    for tally in tallies:
                        tally(measurement)
        if job.plot and self.summary.statuses:
            plot.save(job.plot, job.settings.sample or Path(job.inputs[0] if job.inputs else job.manifest or "").name)

    def _check_outputs(self) -> None:
        job = self._job
        if job.resume and job.overwrite:
            raise SettingsError(
                "--resume goes on with the results, and --overwrite replaces them. Give one of the two."
            )
        if job.resume and (self.file is None or self.format == "table"):
            raise SettingsError("--resume goes on with a results file. Give --output results.csv, .jsonl or .xlsx.")
        if self.file and not (job.resume or job.overwrite):
            from dropshape.runs.batch.resume import has_records

            if has_records(self.file, self.format):
                with locked(self.file):  # if another run is at work on them, say that
                    raise InputError(
                        f"{self.file} has results already. Give --resume to go on with them, --overwrite to replace "
                        "them, or another name."
                    )
        if job.plot:
            check_plot_name(job.plot)
            refuse_to_overwrite(job.plot, job.overwrite or job.resume)

    def _check_inputs(self) -> None:
        job, names = self._job, self._names
        for written in filter(None, (self.file, job.plot)):
            if written.exists() and identity(str(written)) in map(identity, [*names, str(job.manifest)]):
                raise InputError(f"{written} is one of the inputs, and would be lost. Choose another name.")
        if job.interval and names == sorted(names) != sorted(names, key=natural_key):
            note("The files are timed in the order given, which has 10 before 2. Name their folder for natural order.")

    def _take_up(self, batch: Batch, tallies: list[Tally]) -> set[tuple[str, int | None]]:
        """Take in the results so far. Returns those that the batch will make again, as it cannot go on from them."""
        from dropshape.runs.batch.resume import check_saved_settings, has_records, stored_measurements

        written: set[tuple[str, int | None]] = set()
        if self.file and has_records(self.file, self.format):
            if not check_saved_settings(self.file, self._recipe()):
                from dropshape.runs.batch.same_run import check_records

                with closing(stored_measurements(self.file, self.format, self._record)) as first:
                    check_records(
                        self.file, first, self._inputs, self._job.method, batch.pace, self._job.before_detachment
                    )
            stored = stored_measurements(self.file, self.format, self._record)
            for measurement in stored if self._job.before_detachment else batch.restore(stored):
                if self._job.before_detachment:
                    written.add(_place(measurement))
                for tally in tallies:
                    tally(measurement)
            note("Going on after the %d records in %s.", self.summary.statuses.total(), self.file)
        return written

    def _open_writer(self) -> Any:
        job, display = self._job, FRAME_METHODS[self._job.method].display
        if self.is_one_picture:
            shown = layouts.one_picture(display)
        else:
            has_films = any(given.source.format == "film" for given in self._inputs) or len(self._inputs) == 1
            shown = layouts.many_frames(display, max(map(len, self._names)), has_films)
        return open_writer(
            self.file,
            self.format,
            list(self._record.KEYS),
            settings=self._recipe() if self.file else None,
            overwrite=job.overwrite,
            append=job.resume,
            grows=not self.is_one_picture,
            is_locked=True,
            shown=shown,
            card=self.is_one_picture,
        )

    def _recipe(self) -> dict[str, Any]:
        """What is saved beside the results: `dropshape run` makes the same records from it."""
        job = self._job
        options = {
            "inputs": [recipe_path(name, self.file) for name in job.inputs],
            "recursive": job.recursive,
            "manifest": job.manifest and recipe_path(str(job.manifest), self.file),
            "column": list(job.column),
            "ignore_column": list(job.ignore_column),
            "interval": self._interval_s and f"{self._interval_s:.12g}s",
            "every": job.every > 1 and job.every,
            "before_detachment": job.before_detachment,
        }
        return {"method": job.method, **job.settings.given, **{key: value for key, value in options.items() if value}}

    def _with_overlays(self, run: Iterable[Measured], batch: Batch, path: Path) -> Generator[Measured, None, None]:
        """Each overlay is saved before its record, so that a resumed run lacks none."""
        from dropshape.methods.overlay import overlay_png
        from dropshape.outputs.overlays.folder import OverlayFolder

        def draw(measured: Measured) -> tuple[Measured, bytes | None]:
            pixels = measured.frame.pixels
            return measured, None if pixels is None else overlay_png(pixels, measured.measurement)

        folder = OverlayFolder(path, self._names, self._job.overwrite)
        sources = {given.source.name: given.source for given in self._inputs}
        for measured, png in in_order(draw, run, 1 if batch.is_one_picture else self._job.jobs or available_cores()):
            if png:
                source = sources[measured.frame.source or ""]
                folder.save(png, source.name, measured.frame.index if batch.holds_many(source) else None)
            yield measured


def _counted(run: Iterable[Measured], batch: Batch, progress: Callable[[int, int], None]) -> Iterator[Measured]:
    for done, measured in enumerate(run, batch.frames_restored + 1):
        yield measured
        progress(done, batch.frames_expected)


def _place(measurement: Measurement) -> tuple[str, int | None]:
    return identity(measurement.source or ""), measurement.frame
