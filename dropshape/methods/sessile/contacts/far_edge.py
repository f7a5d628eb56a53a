"""Signs that the level edge at which an outline ends is the far edge of a matte sample, with the contacts below it.

Black on black, nothing shows. But a clear drop passes light, and a sample is seldom as dark as a drop's flank.
"""

import numpy as np

from dropshape.compiled import kernel
from dropshape.compiled.blocks import two_at, whole
from dropshape.compiled.lanes import LANES, lane_numbers, least
from dropshape.methods.sessile.contacts.flank import Flank
from dropshape.methods.sessile.outline import Tracer
from dropshape.vision.picture import Picture, light_at, nearest_pixels

_ACROSS = np.array([-0.8, -0.7, -0.6, 0.6, 0.7, 0.8, *np.linspace(-0.25, 0.25, 9)])  # of the base, from its middle
_BESIDE = 6  # of those places lie beside the drop
_LEVELS = 12  # from just above the edge downward
_CLEAR, _CLEAR_PX = 3.0, 1.0  # of the blur, plus px: light that reaches no further below the edge is its blur
_LIT = 0.3  # of the outline's contrast
_SEARCHED_PX, _ON_CURVE_PX = 4.0, 1.0  # noise puts a quarter of its points so near
_MOSTLY = 0.7


def window_depth(tracer: Tracer, start: complex, end: complex, contrast: float) -> float:
    """How far, in px, the light that comes through the drop runs on below the line through its contacts, where the
    sample beside the drop is dark. 0 if it ends at that line."""
    chord, picture = end - start, tracer.picture
    clear = _CLEAR * tracer.blur + _CLEAR_PX
    depths = clear * (np.arange(_LEVELS) / 2 - 0.5)
    places = np.add.outer((start + end) / 2 - 1j * chord / abs(chord) * depths, chord * _ACROSS)
    points = places.view(float).reshape(-1, 2)
    levels = _lit_levels(picture, points, _LIT * contrast)
    return depths.item(levels - 1) if levels and tracer.polarity > 0 else 0.0


@kernel
def _lit_levels(picture: Picture, points: np.ndarray, lit: float) -> int:
    """Down to how many levels one column is lighter than the sample is, clear of its edge; 0 unless that far."""
    count, values, clear = len(points) // _LEVELS, np.empty(len(points) + LANES), 3
    for i in range(0, len(points), LANES):
        x, y = two_at(points, (least(lane_numbers() + i, len(points) - 1), 0))
        values[whole(i)] = light_at(picture, nearest_pixels(picture, x, y)[0])
    sample, deepest = 0.0, 0
    for k in range(_BESIDE):
        sample += values[clear * count + k] / _BESIDE
    for k in range(_BESIDE, count):
        level = 0
        while level < _LEVELS and values[level * count + k] > sample + lit:
            level += 1
        deepest = max(deepest, level)
    return deepest if deepest > clear else 0


def runs_on_below(tracer: Tracer, flank: Flank, arc: float, length: float) -> bool:
    """Whether the flank goes on in front of the sample, however faintly, for that many px beyond the arc."""
    start = arc + 2 * (_CLEAR * tracer.blur + _CLEAR_PX)
    faint = tracer._replace(faintest=0.0)
    points, _ = faint.near(flank.curve(start, start + length), flank.hand, _SEARCHED_PX)
    return bool(np.count_nonzero(np.abs(flank.locate(points)[1]) < _ON_CURVE_PX) > _MOSTLY * 0.85 * length)
