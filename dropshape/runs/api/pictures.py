"""The functions that measure pictures and films."""

import os
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from itertools import islice
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Literal, Unpack, cast, overload

import numpy as np

from dropshape.core.errors import SettingsError
from dropshape.core.record import Measurement
from dropshape.core.settings import Settings
from dropshape.core.table_result import TableResult
from dropshape.methods import frame_method
from dropshape.runs.api import keywords
from dropshape.runs.api.keywords import FilePath, Value, Words, refuse_unknown
from dropshape.runs.api.origins import Origin
from dropshape.runs.batch.chunks import Item, group_frames, observe_items
from dropshape.runs.batch.gather import gather, parse_interval
from dropshape.runs.batch.pipeline import Batch, Measured, Pace, Recorder, before_detachments, observe_groups
from dropshape.runs.file_settings import with_stored_scales
from dropshape.runs.frame_steps import measure_frame
from dropshape.sources.frame import Frame
from dropshape.sources.pictures.files import decode_picture, read_picture
from dropshape.sources.pixels import array_frame
from dropshape.sources.tables.choices import Choices

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from dropshape.methods.sessile.record import SessileMeasurement


def measure_pendant(picture: Any, **settings: Unpack[keywords.PendantSettings]) -> Measurement:
    """Measure a pendant or rising drop or bubble.

    `picture` is a path, the bytes of a picture file, an array (grey or colour) or a Pillow image. The settings are
    the options of `dropshape pendant`, as in `measure_pendant("drop.png", needle="22G", drop="water")`.
    A picture that cannot be measured gives a failed Measurement; wrong settings raise SettingsError.
    """
    return _measure(picture, "pendant", settings)


def measure_spinning(picture: Any, **settings: Unpack[keywords.SpinningSettings]) -> Measurement:
    """Measure a spinning drop; otherwise as `measure_pendant`.

    The settings are the options of `dropshape spinning`, such as `scale="250px/mm", speed="6000rpm",
    refractive_index=1.334, delta_rho="0.15g/cm3"`.
    """
    return _measure(picture, "spinning", settings)


def measure_sessile(picture: Any, **settings: Unpack[keywords.SessileSettings]) -> "SessileMeasurement":
    """Measure the contact angles of a sessile drop or a captive bubble; otherwise as `measure_pendant`.

    It needs no setting. Those of `dropshape sessile` add the sizes (`scale="200px/mm"`), the tension and the
    wettability (`drop="decane", outer="water"`), or replace the baseline found (`baseline=(100, 412, 900, 415)`).
    """
    return cast("SessileMeasurement", _measure(picture, "sessile", settings))


@overload
def measure_series(
    frames: Any, method: Literal["pendant"] = "pendant", **settings: Unpack[keywords.PendantSeries]
) -> Iterator[Measurement]: ...
@overload
def measure_series(
    frames: Any, method: Literal["spinning"], **settings: Unpack[keywords.SpinningSeries]
) -> Iterator[Measurement]: ...
@overload
def measure_series(
    frames: Any, method: Literal["sessile"], **settings: Unpack[keywords.SessileSeries]
) -> "Iterator[SessileMeasurement]": ...
@overload
def measure_series(frames: Any, method: str, **settings: Unpack[keywords.AnySeries]) -> Iterator[Measurement]: ...
def measure_series(
    frames: Any,
    method: str = "pendant",
    *,
    interval: Value = None,
    every: int = 1,
    before_detachment: bool = False,
    recursive: bool = False,
    manifest: FilePath | None = None,
    column: Words = (),
    ignore_column: Words = (),
    jobs: int | None = None,
    executor: "Executor | None" = None,
    **settings: Any,
) -> Iterator[Measurement]:
    """Measure frames that follow one another, lazily and in order: track the drop, pool the needle, number the drops.

    `frames` is a film, stack, folder or pattern, or a list of paths, which are measured on all cores; or any other
    iterable of pictures or of (picture, time in seconds) pairs, from which one is taken for each result asked for.
    The keywords are the options of the command line. `executor` is any `concurrent.futures.Executor`.
    Wrong settings raise at once.
    """
    parsed = Settings.parse(settings)
    for name, value in (("every", every), ("jobs", 1 if jobs is None else jobs)):
        if not isinstance(value, Integral) or value < 1:
            raise SettingsError(f"{name}: give a whole number from 1, not {value!r}.")
    if before_detachment and not frame_method(method).drops_detach:
        raise SettingsError("before_detachment: only a pendant drop leaves a needle.")
    pace, one_name = Pace(int(every), parse_interval(interval), jobs, executor), isinstance(frames, str | os.PathLike)
    choices = Choices.among({"column": column, "ignore_column": ignore_column})
    if one_name or (isinstance(frames, list | tuple) and (frames or manifest) and all(map(_is_path, frames))):
        inputs = gather([frames] if one_name else frames, method, parsed, recursive, manifest, one_name, choices)
        run = Batch(inputs, method, pace).run()
    elif manifest:
        raise SettingsError("A manifest names files. Give it with a folder or a list of paths.")
    elif _is_one_picture(frames):
        raise SettingsError("frames: give a path, or an iterable of pictures. For one picture use measure_pendant.")
    else:
        frame_method(method).check(parsed)
        run = _stream(frames, method, parsed, pace, may_wait=before_detachment)
    options = {"method": method, "manifest": manifest and os.fspath(manifest), **choices._asdict()}
    options |= {"interval": interval, "every": every > 1 and every, "before_detachment": before_detachment}
    return _measurements(run, before_detachment, Origin(parsed, options))


def measure_drip(
    film: Any,
    *,
    radius: Value = None,
    interval: Value = None,
    recursive: bool = False,
    **settings: Unpack[keywords.PendantSettings],
) -> list[TableResult]:
    """The drop-volume method from a film of dripping: a result for each drop, and last their mean.

    `film` is a film, stack, folder or pattern, or a list of paths; or any other iterable of pictures or of (picture,
    time in seconds) pairs. The keywords are the options of `dropshape drip`. Raises SettingsError or InputError.
    """
    from dropshape.runs.drip import DripRun, find_films

    refuse_unknown(settings, keywords.PendantSettings.__annotations__, measure_drip)
    parsed = Settings.parse(settings)
    run = DripRun(parsed, radius, interval)
    if names := _names(film):
        films = find_films(names, recursive)
        results = run.of_films(films, run.settings_for(films))
    elif _is_one_picture(film):
        raise SettingsError("film: give a path, or an iterable of pictures. One picture shows no dripping.")
    else:
        results = run.of_frames(_copies(_frames(film, Pace())))
    origin = Origin(parsed, {"method": "drip", "radius": radius, "interval": interval})
    return [TableResult(record, origin=origin) for record, _ in results]


def check_rig(pictures: Any, *, within: str | None = None, **settings: Unpack[keywords.CheckSettings]) -> TableResult:
    """Whether a rig reads pendant drops of a pure liquid as the tables have it: see the result's `passes`.

    `pictures` is one picture, or what `measure_series` takes. The keywords are the options of `dropshape check`, as in
    `check_rig("water/", rig="rig.toml", drop="water", temperature="23.5C")`. Raises SettingsError or InputError.
    """
    from dropshape.runs.check import RigCheck
    from dropshape.sources.inputs import find_inputs

    refuse_unknown(settings, keywords.CheckSettings.__annotations__, check_rig)
    check = RigCheck(Settings.parse(settings), within)
    if names := _names(pictures):
        return TableResult(check.of_files([source.name for source in find_inputs(names).sources], ", ".join(names)))
    return TableResult(check.of_series([[pictures] if _is_one_picture(pictures) else pictures]))


def _names(given: Any) -> list[str]:
    """Empty unless it is a path or a list of paths."""
    paths = given if isinstance(given, list | tuple) else [given]
    return list(map(os.fspath, paths)) if all(map(_is_path, paths)) else []


def _is_one_picture(given: Any) -> bool:
    if isinstance(given, np.ndarray):
        return given.ndim < 3 or (given.ndim == 3 and given.shape[2] <= 4)
    return isinstance(given, bytes) or not isinstance(given, Iterable)


def _copies(frames: Iterable[Frame]) -> Iterator[Frame]:
    """A camera fills the same buffer again while its last frame is still in use."""
    return (replace(frame, pixels=None if frame.pixels is None else frame.pixels.copy()) for frame in frames)


def _measure(picture: Any, method: str, given: Mapping[str, Any]) -> Measurement:
    settings = Settings.parse(given)
    if _is_path(picture):
        (settings,) = with_stored_scales(settings, [os.fspath(picture)])
    frame_method(method).check(settings)
    frame = _frame(picture)
    measurement = measure_frame(frame, method, settings)
    measurement.illustrate = Origin(settings, pixels=None if frame.source else frame.pixels)
    return measurement


def _is_path(picture: Any) -> bool:
    return not isinstance(picture, np.ndarray) and isinstance(picture, str | os.PathLike)  # the second test is slow


def _frame(picture: Any, index: int = 0, time_s: float | None = None) -> Frame:
    if isinstance(picture, bytes):
        return replace(decode_picture(picture), index=index, time_s=time_s)
    return replace(read_picture(picture), time_s=time_s) if _is_path(picture) else array_frame(picture, index, time_s)


def _frames(pictures: Iterable[Any], pace: Pace) -> Iterator[Frame]:
    for index, picture in islice(enumerate(pictures), 0, None, pace.every):
        time_s = round(index * pace.interval_s, 9) if pace.interval_s else None
        if isinstance(picture, tuple) and len(picture) == 2 and isinstance(picture[1], Real):
            picture, time_s = picture[0], float(picture[1])
        yield _frame(picture, index, time_s)


def _stream(
    pictures: Iterable[Any], method: str, settings: Settings, pace: Pace, may_wait: bool
) -> Generator[Measured, None, None]:
    recorder = Recorder(method)
    if pace.executor or (pace.jobs or 1) > 1:
        copies = _copies(_frames(pictures, pace))
        groups = group_frames(Item(frame, settings) for frame in copies)
        yield from recorder.take_all(observe_groups(method, groups, pace, keep_pixels=False))
    else:
        items = (Item(frame, settings) for frame in _frames(pictures, pace))
        taken = map(recorder.take, observe_items(method, items, keep_pixels=True))
        yield from recorder.settled(taken) if may_wait else taken


def _measurements(
    run: Generator[Measured, None, None], before_detachment: bool, origin: Origin
) -> Iterator[Measurement]:
    with closing(run):
        for measurement, _ in before_detachments(run) if before_detachment else run:
            measurement.illustrate = origin  # without pixels, or a list of the results would hold the whole film
            yield measurement
