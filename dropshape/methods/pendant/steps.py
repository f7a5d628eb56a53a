"""The pendant-drop method's two steps: pixels to an observation, and that to a record."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from dropshape.compiled import kernel
from dropshape.compiled.ahead import expect
from dropshape.compiled.kinds import Table
from dropshape.core.reasons import common
from dropshape.core.record import Measurement
from dropshape.core.settings import Settings
from dropshape.methods.pendant import reasons as pendant
from dropshape.methods.pendant import result
from dropshape.methods.pendant.candidates.verdict import Kind, is_aligned
from dropshape.methods.pendant.drop import Drop
from dropshape.methods.pendant.fit import Fit
from dropshape.methods.pendant.observation import Glimpse, PendantObservation
from dropshape.methods.pendant.outline import refine
from dropshape.methods.pendant.planes import Planes, measure_planes
from dropshape.methods.pendant.quality import (
    is_cut_off,
    is_plainly_stretched,
    is_shaped,
    is_stub,
    outline_failure,
    stretched_by,
)
from dropshape.methods.pendant.search import search, traced_closely
from dropshape.methods.pendant.sensitivity import FitErrors, fit_errors
from dropshape.methods.pendant.series import PendantSeries
from dropshape.methods.pendant.tracking import track
from dropshape.methods.pendant.true_edge import Lighting, find_lighting, on_true_edge
from dropshape.methods.region import Region, is_too_small, nothing_to_search, region_of
from dropshape.physics.shapes.selected_planes import lookup
from dropshape.physics.shapes.young_laplace import Z, value_at
from dropshape.vision.coarse.edgels import shrink_factor, thumbnail
from dropshape.vision.coarse.silhouette import find_bulge
from dropshape.vision.edges.light import EdgeLight
from dropshape.vision.edges.shared_light import light_to_share
from dropshape.vision.picture import Picture

SERIES = PendantSeries
_TRACKED_COVERAGE = 0.8  # a find with less is not carried on to the next frame: it may be glare or a stray bubble
_MOST_EXAMINED = 2  # candidates that hang, and as many others, that get the costly final fit
_FLANK = 0.6  # share of the outline at which a drop with no equator is nearest to having one
_GLIMPSE_PIXELS = 15_000
_ON_A_SURFACE = "for a drop on a surface, use dropshape sessile"
_WHERE_ELSE = f"if it is there, give --roi around it; {_ON_A_SURFACE}"
_NOTHING_FOUND = PendantObservation(common.NO_DROP.detailed(_WHERE_ELSE))
_OTHER_ASPECTS = (0.86, 1.16)  # times the one given; a drop is found up to a tenth from each


def observe(pixels: np.ndarray, settings: Settings, previous: PendantObservation | None = None) -> PendantObservation:
    """Find and measure the drop, first where `previous` had it."""
    picture = region_of(pixels, settings)
    if is_too_small(picture):
        return PendantObservation(nothing_to_search(settings))
    region = Region.of(settings)
    if previous and previous.region == region and (observation := _tracked(picture, previous, settings)):
        return observation
    observation = _searched(picture, settings, region)
    if observation.failure is None:
        return observation
    small = thumbnail(picture, factor := shrink_factor(picture, _GLIMPSE_PIXELS))
    observation = _explained(small, observation)
    if observation.failure and observation.failure.code == pendant.NOT_LAPLACIAN.code:
        observation = _if_stretched(picture, settings, region) or observation
    return observation._replace(region=region, glimpse=Glimpse(small, factor, picture.aspect, picture.gamma))


def conclude(observation: PendantObservation, settings: Settings) -> Measurement:
    return result.conclude(observation if observation.errors else in_light_of(observation, None)[0], settings)


def in_light_of(seen: PendantObservation, earlier: str | None) -> tuple[PendantObservation, str | None]:
    """The observation in the light of an earlier frame, if its own agrees; and the light for the next frame."""
    traced, lighting = seen.traced, seen.lighting
    if traced is None or lighting.found is None:
        return seen, earlier
    kept, text = light_to_share(earlier, lighting.found, traced.blur, traced.radius)
    if kept:
        lighting = Lighting(kept.edge, kept.shrinkage, *lighting[2:])
    elif seen.errors:
        return seen, text
    drop, planes, errors = _measure_in_light(traced, lighting.edge, lighting.shrinkage, lookup())
    return PendantObservation(None, drop, planes, errors, drop.end_is_seen, seen.region, None, lighting, traced), text


def rendered_sample() -> tuple[np.ndarray, Mapping[str, Any]]:
    from dropshape.render.pendant import PendantScene, render_pendant

    return render_pendant(scene := PendantScene()), scene.settings


def _searched(picture: Picture, settings: Settings, region: Region) -> PendantObservation:
    """The first candidate that gives a tension; failing that, the one that explains the picture best."""
    found = search(picture, settings.orientation)
    hanging = [one for one in found if one.kind is Kind.HANGING][:_MOST_EXAMINED]
    others = sorted((one for one in found if one.kind is not Kind.HANGING), key=lambda one: -one.merit)
    best, most_merit = _NOTHING_FOUND, 0.0
    for candidate in hanging + others[:_MOST_EXAMINED]:
        if candidate.kind is not Kind.HANGING and candidate.merit < most_merit:
            break
        if candidate.kind is not Kind.SESSILE:
            candidate = traced_closely(picture, candidate, found, settings.orientation)
        if candidate.kind is Kind.SESSILE:
            observation = PendantObservation(pendant.SESSILE_DROP)
        elif candidate.kind is Kind.OTHER:
            continue
        else:
            observation = _examine(picture, candidate.drop, region, settings, candidate.kind is Kind.HANGING)
        if candidate.kind is Kind.HANGING and observation.errors and is_shaped(candidate.drop, observation.errors):
            return observation
        if observation.failure != common.NO_DROP and candidate.merit > most_merit:
            best, most_merit = observation, candidate.merit
    return best


def _explained(small: np.ndarray, failed: PendantObservation) -> PendantObservation:
    """A failure, with a better reason if the thumbnail's silhouette gives one."""
    if failed.failure in (common.DROP_CUT_OFF, pendant.SESSILE_DROP) or not (bulge := find_bulge(small)):
        return failed
    if bulge.cut_off:
        return PendantObservation(common.DROP_CUT_OFF.detailed(_ON_A_SURFACE))
    if bulge.asymmetric or failed.drop is None:
        reason = pendant.ASYMMETRIC if bulge.asymmetric else pendant.NOT_LAPLACIAN
        return PendantObservation(reason._replace(fatal=True))
    return failed


def _if_stretched(picture: Picture, settings: Settings, region: Region) -> PendantObservation | None:
    """A picture so stretched that no drop fits it, if one does at another pixel aspect."""
    for factor in _OTHER_ASPECTS:
        seen = _searched(picture._replace(aspect=factor * picture.aspect), settings, region)
        stretch = seen.lighting.stretch
        if seen.needle_px and seen.drop and is_plainly_stretched(seen.drop, stretch, (1 + stretch.amount) / factor - 1):
            return PendantObservation(stretched_by((1 + stretch.amount) / factor - 1, settings)._replace(fatal=True))
    return None


def _tracked(picture: Picture, previous: PendantObservation, settings: Settings) -> PendantObservation | None:
    last, lighting = previous.traced, previous.lighting
    if not last or last.coverage < _TRACKED_COVERAGE or (not last.needle and last.end_is_seen):
        return None
    if not (is_aligned(last, settings.orientation) and (found := track(picture, last))):
        return None
    drop, is_one_field = found
    if not (drop.equator and lighting.holds_for(drop)) or outline_failure(drop, False):
        observation = _examine(picture, drop, previous.region, settings, last=lighting)
        return None if observation.failure else observation
    return PendantObservation(None, None, None, None, False, previous.region, None, lighting, drop, is_one_field)


def _examine(
    picture: Picture, traced: Drop, region: Region, settings: Settings, hangs: bool = True, last: Lighting | None = None
) -> PendantObservation:
    """`last` is the lighting of the frame before."""
    failure = outline_failure(traced, is_cut_off(picture, traced))
    if failure == common.NO_DROP:
        return PendantObservation(failure)
    if failure:
        return PendantObservation(failure, traced, region=region)
    if last and last.holds_for(traced):
        drop, lighting = on_true_edge(traced, last.edge, last.shrinkage), last
    else:
        drop, lighting = find_lighting(picture, traced, settings)
    planes, errors = _measure(drop.fit, lookup(), drop.polarity, drop.equator, drop.end - drop.margin)
    if not drop.equator and (not hangs or is_stub(drop, errors)):
        return PendantObservation(pendant.NO_EQUATOR, drop, region=region)
    return PendantObservation(None, drop, planes, errors, drop.end_is_seen, region, None, lighting, traced)


@kernel
def _measure(fit: Fit, ratios: Table, polarity: float, equator: float, limit: float) -> tuple[Planes, FitErrors]:
    widest = value_at(fit.profile, Z, equator) if equator else math.nan
    planes = measure_planes(fit, ratios, widest, value_at(fit.profile, Z, limit))
    return planes, fit_errors(fit, polarity, equator if equator else _FLANK * limit, limit)


@kernel
def _measure_in_light(traced: Drop, edge: EdgeLight, shrinkage: float, ratios: Table) -> tuple[Drop, Planes, FitErrors]:
    drop = on_true_edge(traced, edge, shrinkage)
    planes, errors = _measure(drop.fit, ratios, drop.polarity, drop.equator, drop.end - drop.margin)
    return drop, planes, errors


expect(_measure, refine)
