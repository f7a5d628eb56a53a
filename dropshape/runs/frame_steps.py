"""The step that every run shares: a frame to its observation, and that to its record. Neither raises."""

import logging
from dataclasses import replace
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

import numpy as np

from dropshape.core.errors import SettingsError
from dropshape.core.reasons import Reason
from dropshape.core.reasons.common import NO_DROP
from dropshape.core.reasons.sources import BAD_SETTINGS, INTERNAL_ERROR
from dropshape.core.record import Measurement, Observation
from dropshape.core.settings import Settings
from dropshape.methods import FRAME_METHODS
from dropshape.methods.rig_checks import needle_reasons, rig_keys, size_reasons
from dropshape.methods.series import Series
from dropshape.sources.frame import Frame

_EDGELS_OF_NOISE = 20


class ObservedFrame(NamedTuple):
    """A frame and what was found in it; no observation where `frame.reason` says why not."""

    frame: Frame
    observation: Observation | None
    blank: bool = False  # it has no edges at all, as when the lamp is off
    readout: tuple[Reason, ...] = ()  # what had to be undone in it first, or does not suit the rig


def observe_frame(
    frame: Frame, method: str, settings: Settings, previous: ObservedFrame | None = None
) -> ObservedFrame:
    """The costly step; any thread or process may do it."""
    if frame.pixels is None:
        return ObservedFrame(frame, None)
    other_size = size_reasons(settings.rig, frame.pixels.shape)
    if other_size and other_size[0].fatal:
        return ObservedFrame(replace(frame, fault=other_size[0]), None)
    observe, pixels, last = FRAME_METHODS[method].steps.observe, frame.pixels, previous and previous.observation
    try:
        # Testing the readout takes a third as long as tracking, and after a sound frame tracking may make it needless.
        observation, readout = observe(pixels, settings, last) if previous and not previous.readout else None, ()
        if not getattr(observation, "is_one_field", False):
            pixels, readout = _region().undo_readout(pixels, settings)
            observation = observe(pixels, settings, last) if readout or observation is None else observation
        found_nothing = getattr(observation, "failure", None) == NO_DROP
        return ObservedFrame(frame, observation, found_nothing and _is_blank(pixels, settings), (*readout, *other_size))
    except SettingsError as error:  # such as a region that lies outside this picture
        return ObservedFrame(replace(frame, fault=BAD_SETTINGS, problem=str(error)), None)
    except Exception as error:  # one odd picture must not end a night's run
        return ObservedFrame(replace(frame, fault=_our_fault(error)), None)


def conclude_frame(
    observed: ObservedFrame, method: str, settings: Settings, series: Series | None = None
) -> Measurement:
    """The cheap step; with a series, call it in the frames' order."""
    frame, observation, blank, readout = observed
    try:
        if observation is None:
            measurement = failed_record(frame.reason, method, settings, series, frame.time_s)
        elif series:
            measurement = series.add(observation, frame.time_s, settings, blank)
        else:
            measurement = FRAME_METHODS[method].steps.conclude(observation, settings)
    except Exception as error:
        measurement = failed_record(_our_fault(error), method, settings, series, frame.time_s)
    for reason in (*readout, *needle_reasons(settings, measurement.needle_px)):
        measurement.warn(reason)
    measurement.source, measurement.frame, measurement.sha256 = frame.source, frame.index, frame.sha256
    measurement.time_s = frame.time_s
    vars(measurement).update(rig_keys(settings))
    return measurement


def measure_frame(frame: Frame, method: str, settings: Settings) -> Measurement:
    """One picture by itself."""
    return conclude_frame(observe_frame(frame, method, settings), method, settings)


def failed_record(
    reason: Reason, method: str, settings: Settings, series: Series | None = None, time_s: float | None = None
) -> Measurement:
    measurement = FRAME_METHODS[method].record(method=method, sample=settings.sample, time_s=time_s).judge([reason])
    return series.follow(measurement) if series else measurement


@cache
def _region() -> ModuleType:
    """Not before a picture is measured, since it brings numba."""
    return import_module("dropshape.methods.region")


def _is_blank(pixels: np.ndarray, settings: Settings) -> bool:
    from dropshape.vision.coarse.edgels import find_edgels, shrink_factor, thumbnail
    from dropshape.vision.picture import as_picture

    picture = as_picture(pixels, settings.roi)
    factor = shrink_factor(picture)
    return len(find_edgels(thumbnail(picture, factor), factor, 1.0)) < _EDGELS_OF_NOISE


def _our_fault(error: Exception) -> Reason:
    import traceback
    from pathlib import Path

    logging.getLogger("dropshape").debug("A picture raised an error.", exc_info=error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return INTERNAL_ERROR.detailed(
        f"{type(error).__name__}: {error!s:.200}; {Path(place.filename).name}:{place.lineno}"
    )
