"""The light that the frames of a series share, as the text in which a record keeps it.

A series remembers only that text, so one that is resumed from its records goes on exactly as it would have.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from operator import attrgetter

import numpy as np

from dropshape.vision.edges.lamp import DIRECTIONS
from dropshape.vision.edges.light import NEEDLE, EdgeLight, is_alike

_VERSION = "v1"
_NUMBERS = ("blur", "radius", "log_k", "shift", "rim", "bias", "oval", "needle_shift", "needle_bias", "gamma")
_TRUTHS = ("knows_lamp", "from_rig", "is_rough")
_kept = attrgetter(*_NUMBERS, *_TRUTHS)
_OFFSETS = 3 + len(_NUMBERS) + len(_TRUTHS)  # their place in the text, if the light corrects; the rim's follow
_RIM = _OFFSETS + NEEDLE + 1


@dataclass
class SharedLight:
    edge: EdgeLight
    blur: float  # of the body on which it was found, px
    size: float
    shrinkage: float = 0.0  # of its needle, by the lens

    @cached_property
    def text(self) -> str:
        edge = self.edge
        values = [self.blur, self.size, self.shrinkage, *_kept(edge)]
        if edge.corrects:
            values += [*edge.offsets.tolist(), *edge.log_rim.tolist()]
        return _VERSION + " %.6g" * len(values) % tuple(values)


def light_to_share(earlier: str | None, own: SharedLight, blur: float, size: float) -> tuple[SharedLight | None, str]:
    """The earlier light, if it is to correct a body of that blur and size in place of its own; and the text for the
    next frame."""
    if not earlier or earlier == own.text or not (kept := _read(earlier)):
        return None, own.text
    if not is_alike(blur, size, kept.blur, kept.size):
        return None, own.text
    if not (kept.edge.corrects or own.edge.corrects):
        return None, earlier
    return (kept, earlier) if kept.edge.agrees_with(own.edge) else (None, own.text)


@lru_cache(maxsize=8)
def _read(text: str) -> SharedLight | None:
    """None for a text that is damaged, or of another version: the light is then found anew."""
    version, _, rest = text.partition(" ")
    try:
        values = [float(word) for word in rest.split()]
    except ValueError:
        return None
    if version != _VERSION or len(values) not in (_OFFSETS, _RIM + len(DIRECTIONS)) or not min(values[:2]) > 0:
        return None
    named = zip(_NUMBERS + _TRUTHS, values[3:], strict=False)
    edge = EdgeLight(**{name: bool(value) if name in _TRUTHS else value for name, value in named})  # type: ignore[arg-type]
    if len(values) > _OFFSETS:
        edge = edge._replace(offsets=np.array(values[_OFFSETS:_RIM]), log_rim=np.array(values[_RIM:]))
    return SharedLight(edge, *values[:3])
