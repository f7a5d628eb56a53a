"""What one frame shows of a pendant drop, in pixels."""

import math
from typing import NamedTuple

import numpy as np

from dropshape.core.reasons import Reason
from dropshape.core.sketch import Segment, Sketch
from dropshape.methods.pendant.drop import Drop
from dropshape.methods.pendant.fit import ARC, PRIOR, RESIDUAL, WEIGHT, curve
from dropshape.methods.pendant.planes import DIAMETER, Planes
from dropshape.methods.pendant.sensitivity import FitErrors
from dropshape.methods.pendant.true_edge import Lighting
from dropshape.methods.region import Region
from dropshape.physics.shapes.selected_planes import PLANES
from dropshape.physics.shapes.young_laplace import STEP
from dropshape.vision.edges.subpixel import X, Y

_OUTLIER_WEIGHT = 0.05  # of its prior: a point with less is drawn as left out


class Glimpse(NamedTuple):
    """A thumbnail of a frame that gave no result. A series sees in it whether the drop has left."""

    small: np.ndarray
    factor: int
    aspect: float
    gamma: float


class PendantObservation(NamedTuple):
    """Lengths are in square pixels of the region searched. With a `failure`, the later fields may be missing.

    A tracked drop is only `traced` until it is concluded, since its series may have another light for it.
    """

    failure: Reason | None
    drop: Drop | None = None
    planes: Planes | None = None
    errors: FitErrors | None = None
    top_in_view: bool = False
    region: Region = Region()
    glimpse: Glimpse | None = None
    lighting: Lighting = Lighting()
    traced: Drop | None = None  # the drop before the light was allowed for
    is_one_field: bool = False  # tracking has shown that the frame is not interlaced

    @property
    def needle_px(self) -> float | None:
        return (self.drop.needle.width or None) if self.drop and not self.failure else None

    def sketch(self) -> Sketch | None:
        if self.drop is None:
            return None
        fit = self.drop.fit
        on_drop = np.abs(fit.points[ARC]) < self.drop.end - self.drop.margin
        _, residual, prior, weight = fit.points[[ARC, RESIDUAL, PRIOR, WEIGHT]][:, on_drop]
        return Sketch(
            outline=self.region.in_picture(fit.trace[[X, Y]].T[on_drop]),
            used=weight > _OUTLIER_WEIGHT * prior,
            position=fit.points[ARC, on_drop] * self.drop.radius,
            residual=residual,
            curve=self.region.in_picture(curve(fit.shape, fit.profile, self.drop.end - STEP / 2)),
            length_keys={"d_e": "de_mm"} | {f"d_S{n}": f"ds{n}_mm" for n in range(8, 13)},
            segments=tuple(
                Segment(mark.kind, mark.label, *self.region.in_picture(np.reshape(mark[2:], (2, 2))).ravel().tolist())
                for mark in self._marks(self.drop)
            ),
        )

    def _marks(self, drop: Drop) -> list[Segment]:
        marks = [Segment("needle", "", *edge) for edge in drop.needle.corners()] if drop.needle else []
        planes = self.planes
        if planes is None:
            return marks
        if not planes.de > 0:
            x, y, _, _, angle = drop.fit.shape
            planes = planes._replace(apex_x=x, apex_y=y, angle=angle)
        sin, cos = math.sin(planes.angle), math.cos(planes.angle)

        def at(r: float, z: float) -> tuple[float, float]:
            return planes.apex_x + r * cos + z * sin, planes.apex_y + r * sin - z * cos

        def chord(width: float, z: float) -> tuple[float, float, float, float]:
            return *at(-width / 2, z), *at(width / 2, z)

        top, overhang = drop.height(drop.end), 0.1 * drop.half_width
        marks.append(Segment("axis", "", *at(0, -overhang), *at(0, top + overhang)))
        if self.top_in_view:
            marks.append(Segment("contact", "", *chord(drop.top_width, top)))
        if not planes.de > 0:
            return marks
        marks.append(Segment("diameter", "d_e", *chord(planes.de, planes.de_height)))
        diameters = zip(PLANES, planes.table[DIAMETER].tolist(), strict=True)
        return marks + [Segment("plane", f"d_S{n}", *chord(d, n * planes.de / 10)) for n, d in diameters if d > 0]
