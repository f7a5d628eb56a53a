"""The spinning-drop method's two steps: pixels to an observation, and that to a record."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from dropshape.core.settings import Settings
from dropshape.methods.region import Region, is_too_small, nothing_to_search, optics_of, region_of
from dropshape.methods.spinning.candidates.choice import ROUND
from dropshape.methods.spinning.candidates.guesses import SearchHints
from dropshape.methods.spinning.edge_shifts import Neighbours
from dropshape.methods.spinning.observation import MeasuredDrop, SpinningObservation, magnification_of
from dropshape.methods.spinning.outline import GOOD_COVERAGE
from dropshape.methods.spinning.result import conclude
from dropshape.methods.spinning.search import search, track
from dropshape.methods.spinning.true_edge import lit_drop
from dropshape.vision.edges.shared_light import light_to_share

__all__ = ["conclude", "in_light_of", "observe"]

_LONGEST_TRACK = 50  # frames, after which the whole picture is searched for newcomers


def observe(pixels: np.ndarray, settings: Settings, previous: SpinningObservation | None = None) -> SpinningObservation:
    """Find and measure the drop, first where `previous` had it."""
    picture = region_of(pixels, settings)
    if is_too_small(picture):
        return SpinningObservation(nothing_to_search(settings))
    region = Region.of(settings), (picture.width, picture.height)
    if (
        previous
        and (previous.region, previous.size) == region
        and (last := _worth_tracking(previous, settings))
        and (drop := track(picture, last.traced))
    ):
        lit = lit_drop(picture, drop, optics_of(settings), previous.lit)
        measured = MeasuredDrop.of(drop, last.neighbours, lit.edge)
        return SpinningObservation(None, measured, (), *region, previous.tracked + 1, lit)
    px_per_m = settings.scale.value if settings.scale else math.inf
    hints = SearchHints(settings.orientation, magnification_of(settings), px_per_m, settings.roi is not None)
    drop, reasons = search(picture, hints)
    if drop is None:
        return SpinningObservation(reasons[0])
    lit = lit_drop(picture, drop, optics_of(settings))
    measured = MeasuredDrop.of(drop, Neighbours.of(picture, drop), lit.edge)
    return SpinningObservation(None, measured, reasons, *region, lit=lit)


def in_light_of(seen: SpinningObservation, earlier: str | None) -> tuple[SpinningObservation, str | None]:
    """The observation in the light of an earlier frame, if its own agrees; and the light for the next frame."""
    measured, own = seen.measured, seen.lit
    if measured is None or own is None or own.text == earlier:
        return seen, earlier
    traced = measured.traced
    kept, text = light_to_share(earlier, own, traced.blur, traced.shape.radius)
    return seen._replace(measured=MeasuredDrop.of(traced, measured.neighbours, kept.edge)) if kept else seen, text


def rendered_sample() -> tuple[np.ndarray, Mapping[str, Any]]:
    from dropshape.render.spinning import SpinningScene, render_spinning

    return render_spinning(scene := SpinningScene()), scene.settings


def _worth_tracking(previous: SpinningObservation, settings: Settings) -> MeasuredDrop | None:
    """A doubtful find is not carried on from frame to frame: it may be a wall, a glint or a bubble."""
    if previous.measured is None or previous.warnings or previous.tracked >= _LONGEST_TRACK:
        return None
    drop, shape = previous.measured.drop, previous.measured.drop.shape
    same_orientation = settings.orientation in (None, "vertical" if shape.vertical else "horizontal")
    same_tube = same_orientation and shape.magnification == magnification_of(settings)
    return previous.measured if same_tube and drop.coverage > GOOD_COVERAGE and shape.aspect > ROUND else None
