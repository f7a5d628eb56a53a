"""The needle in a picture, bare or with a drop on it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dropshape.core.reasons import Reason
from dropshape.core.settings import Settings
from dropshape.methods.calibration import reasons as calibration
from dropshape.methods.calibration.quality import LEAST_SOLID, SAME_SIZE, rod_warnings
from dropshape.methods.pendant import METHOD as PENDANT
from dropshape.methods.pendant import reasons as pendant
from dropshape.methods.region import Region, region_of
from dropshape.vision.objects.needle import Needle
from dropshape.vision.objects.needle_edge import widened
from dropshape.vision.objects.rods import Rod, find_rod, measure_rod


class FoundRod(NamedTuple):
    """A rod in square pixels of the region searched. A needle runs from its tip toward its base."""

    rod: Rod
    warnings: list[Reason]
    has_tip: bool
    between_walls: bool = False


def search_rod(pixels: np.ndarray, settings: Settings, is_needle: bool) -> FoundRod | None:
    """A drop shows best which of the straight things in view is its needle, so that is sought first."""
    above = _above_a_drop(pixels, settings) if is_needle else None
    if above and not above.warnings:
        return above
    alone = _by_itself(pixels, settings, is_needle)
    return alone if above is None or (alone and alone.has_tip and not alone.warnings) else above


def _by_itself(pixels: np.ndarray, settings: Settings, is_needle: bool) -> FoundRod | None:
    found = find_rod(region_of(pixels, settings), is_needle)
    if found is None:
        return None
    rod, bar, rivals = found
    warnings = []
    if rivals:
        others = ", ".join(f"{width:.0f}" for width in rivals)
        warnings.append(calibration.SEVERAL_TARGETS.detailed(f"{rod.needle.width:.0f} px was taken, and not {others}"))
    if rod.polarity < 0 and not (is_needle and bar.has_tip and not bar.walls):
        warnings.append(calibration.LIGHT_TARGET)
    if not bar.held:
        warnings.append(calibration.LOOSE_TARGET)
    if bar.solid < LEAST_SOLID:
        warnings.append(calibration.HOLLOW_TARGET)
    return FoundRod(rod, warnings + rod_warnings(rod), bar.has_tip, bar.walls > 0)


def _above_a_drop(pixels: np.ndarray, settings: Settings) -> FoundRod | None:
    method = PENDANT.steps
    # The needle's width owes nothing to its size or to the liquid, but a record needs both.
    settings = settings.changed({"needle": "1mm", "scale": None, "delta_rho": "1g/cm3"})
    settings = replace(settings, scale=None)  # nor a rig's, or the needle would go unjudged
    observation = method.observe(pixels, settings)
    sketch = observation.sketch() if observation.needle_px else None
    if sketch is None or observation.needle_px is None:
        return None
    edges = np.reshape([mark[2:] for mark in sketch.segments if mark.kind == "needle"], (2, 2, 2))
    (x, y), (far_x, far_y) = Region.of(settings).from_picture(edges).mean(axis=0)
    length = math.hypot(far_x - x, far_y - y)
    rough = Needle(x, y, math.atan2(far_x - x, y - far_y), length, observation.traced.needle.width)
    picture = region_of(pixels, settings)
    rods = [rod for polarity in (1.0, -1.0) if (rod := measure_rod(picture, rough, polarity, 1.5))]
    rods = [rod for rod in rods if abs(rod.needle.width - rough.width) < 1 + SAME_SIZE * rough.width]
    if not rods:
        return None
    uneven = pendant.NEEDLE_UNEVEN.code in method.conclude(observation, settings).reasons
    rod = max(rods, key=lambda rod: rod.contrast)
    rod = rod._replace(needle=widened(rod.needle, observation.lighting.edge, 0.0))
    return FoundRod(rod, rod_warnings(rod, uneven), True)
