"""What one frame shows of a spinning drop, in pixels."""

from typing import NamedTuple

import numpy as np

from dropshape.core.reasons import Reason
from dropshape.core.settings import Settings
from dropshape.core.sketch import Segment, Sketch
from dropshape.methods.region import Region
from dropshape.methods.spinning.edge_shifts import Neighbours, Shifts
from dropshape.methods.spinning.fit import POSITION, PRIOR, RESIDUAL, WEIGHT
from dropshape.methods.spinning.outline import Drop
from dropshape.methods.spinning.sensitivity import FitErrors, fit_errors
from dropshape.methods.spinning.shape import curve
from dropshape.methods.spinning.sizes import Size, measure_sizes
from dropshape.methods.spinning.true_edge import on_true_edge
from dropshape.vision.edges.light import EdgeLight
from dropshape.vision.edges.shared_light import SharedLight
from dropshape.vision.edges.subpixel import X, Y


class MeasuredDrop(NamedTuple):
    """A drop with its sizes, and how far to trust them."""

    drop: Drop
    diameter: Size  # as pictured
    length: Size
    errors: FitErrors
    neighbours: Neighbours
    light: EdgeLight
    traced: Drop  # before the light was allowed for

    @staticmethod
    def of(traced: Drop, neighbours: Neighbours, light: EdgeLight) -> "MeasuredDrop":
        drop = on_true_edge(traced, light)
        if drop is None:
            drop, light = traced, EdgeLight()
        shifts = Shifts.of(drop, neighbours, light)
        return MeasuredDrop(
            drop, *measure_sizes(drop.fit, shifts), fit_errors(drop.fit, shifts), neighbours, light, traced
        )


class SpinningObservation(NamedTuple):
    """Lengths are in square pixels of the region searched."""

    failure: Reason | None
    measured: MeasuredDrop | None = None
    warnings: tuple[Reason, ...] = ()  # from what else the picture shows
    region: Region = Region()
    size: tuple[int, int] = (0, 0)  # of the region: width, height
    tracked: int = 0  # frames since the whole picture was searched
    lit: SharedLight | None = None

    @property
    def needle_px(self) -> None:
        return None

    def sketch(self) -> Sketch | None:
        if self.measured is None:
            return None
        drop = self.measured.drop
        fit, order = drop.fit, np.argsort(drop.fit.points[POSITION])
        position, residual, prior, weight = fit.points[[POSITION, RESIDUAL, PRIOR, WEIGHT]][:, order]
        return Sketch(
            outline=self.region.in_picture(fit.trace[[X, Y]].T[order]),
            used=weight > 0.05 * prior,
            position=position,
            residual=residual,
            curve=self.region.in_picture(_curve_in_view(drop)),
            length_keys={"d": "diameter_mm", "L": "length_mm"},
            segments=tuple(
                Segment(mark.kind, mark.label, *self.region.in_picture(np.reshape(mark[2:], (2, 2))).ravel().tolist())
                for mark in _marks(self.measured)
            ),
        )


def magnification_of(settings: Settings) -> float:
    """How much the tube widens the drop. A measured radial scale rules over the refractive index."""
    if settings.radial_scale and settings.scale:
        return settings.radial_scale.value / settings.scale.value
    return settings.refractive_index.value if settings.refractive_index else 1.0


def _curve_in_view(drop: Drop) -> np.ndarray:
    """The fitted curve in steps of a few pixels, with one row of NaN for each stretch that is out of view."""
    corners, view = curve(drop.shape, drop.fit.rows), drop.view
    arc = np.concatenate([[0.0], np.hypot(*np.diff(corners, axis=0).T).cumsum()])
    steps = np.union1d(arc, np.arange(0.0, arc[-1], 2 + 0.06 * drop.shape.radius))
    line = np.column_stack([np.interp(steps, arc, column) for column in corners.T])
    x, y = line.T
    inside = (x >= view.left) & (x <= view.right) & (y >= view.top) & (y <= view.bottom)
    line[~inside] = np.nan
    return line[inside | np.concatenate([[False], inside[:-1]])]


def _marks(measured: MeasuredDrop) -> list[Segment]:
    drop, diameter, length = measured.drop, measured.diameter, measured.length
    shape, (before, after) = drop.shape, drop.fit.beyond
    first, last = before * shape.true_radius - shape.half_length, shape.half_length - after * shape.true_radius
    if all(drop.tips_in_view) and length.value > 0:
        marks = [Segment("length", "L", *shape.at(-length.value / 2), *shape.at(length.value / 2))]
    else:
        marks = [Segment("axis", "", *shape.at(first), *shape.at(last))]
    if diameter.value > 0:
        at = max(0.85 * first + 0.15 * last, min(0.0, 0.15 * first + 0.85 * last))
        marks.append(Segment("diameter", "d", *shape.at(at, -diameter.value / 2), *shape.at(at, diameter.value / 2)))
    return marks
