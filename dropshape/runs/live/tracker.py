"""Frames measured one after another, under settings that may change between them or still be lacking."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from dropshape.core.errors import SettingsError
from dropshape.core.reasons import Reason
from dropshape.core.reasons.sources import BAD_SETTINGS
from dropshape.core.record import Measurement
from dropshape.core.settings import Settings
from dropshape.methods import FRAME_METHODS, frame_method
from dropshape.runs.batch.job import Job
from dropshape.runs.frame_steps import ObservedFrame, conclude_frame, failed_record, observe_frame
from dropshape.runs.recipe import load_recipe
from dropshape.sources.frame import Frame

# After a change to one of these, volumes and ages cannot be compared with those before it.
_BEGIN_A_NEW_DROP = ("rig", "needle", "scale", "radial_scale", "pixel_aspect", "sample")


@dataclass(frozen=True)
class Setup:
    """A method and its settings."""

    method: str
    settings: Settings

    @staticmethod
    def checked(method: str, keywords: Mapping[str, Any]) -> "Setup":
        """Raises SettingsError unless the settings are enough to measure with."""
        settings = Settings.parse(keywords)
        frame_method(method).check(settings)
        return Setup(method, settings)

    @staticmethod
    def of_recipe(path: Path) -> "Setup":
        """A recipe's method and settings. Its inputs and outputs are passed over, but a misspelt setting is not."""
        recipe = load_recipe(path)
        if recipe.method not in FRAME_METHODS:
            raise SettingsError(
                f"{path} is a {recipe.method} recipe. The workbench measures {' and '.join(FRAME_METHODS)} drops."
            )
        settings = FRAME_METHODS[recipe.method].settings
        recipe.check_keys([*settings, *(field.name for field in fields(Job) if field.name != "settings")])
        return Setup(recipe.method, recipe.settings)

    @property
    def recipe(self) -> dict[str, Any]:
        """As it is stored beside results."""
        return {"method": self.method, **self.settings.given}

    @cached_property
    def lack(self) -> str | None:
        """What keeps these settings from being used; None if nothing does."""
        try:
            frame_method(self.method).check(self.settings)
        except SettingsError as error:
            return str(error)
        return None


class Tracker:
    def __init__(self, setup: Setup) -> None:
        self._setup, self._series = setup, FRAME_METHODS[setup.method].new_series(setup.settings)
        self._previous: ObservedFrame | None = None

    def measure(self, frame: Frame, setup: Setup) -> Measurement:
        self._take_up(setup)
        if setup.lack and frame.pixels is not None:
            observed = ObservedFrame(replace(frame, fault=BAD_SETTINGS, problem=setup.lack), None)
        else:
            observed = observe_frame(frame, setup.method, setup.settings, self._previous)
        self._previous = observed
        return conclude_frame(observed, setup.method, setup.settings, self._series)

    def gap(self, reason: Reason, time_s: float) -> Measurement:
        """The record of a time without a frame."""
        return failed_record(reason, self._setup.method, self._setup.settings, self._series, time_s)

    def _take_up(self, setup: Setup) -> None:
        before, self._setup = self._setup, setup
        if setup is before:
            return
        self._previous = None
        if setup.method != before.method or before.lack:
            self._series = FRAME_METHODS[setup.method].new_series(setup.settings)
        elif any(getattr(setup.settings, name) != getattr(before.settings, name) for name in _BEGIN_A_NEW_DROP):
            self._series.start_afresh()


def warm_up(method: str) -> None:
    """Load the method's compiled code on a rendered picture, so that the first real frames are not kept waiting."""
    pixels, settings = FRAME_METHODS[method].steps.rendered_sample()
    tracker = Tracker(setup := Setup.checked(method, settings))
    for _ in range(2):  # a search, then tracking
        tracker.measure(Frame(pixels), setup)
    from dropshape.compiled.ahead import load_expected

    load_expected()  # a rendered edge is too plain to need them all
