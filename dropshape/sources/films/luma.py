"""A decoded picture of a film: its brightness, and how a player would turn it."""

from functools import cache
from typing import Any

import av
import numpy as np

from dropshape.vision.video_range import BLACK, WHITE, LimitedRange, full_levels, in_full_range

_FULL_RANGE, _LIMITED_RANGE = 2, 1  # FFmpeg's AVColorRange
# A picture with this share of its levels well outside the limited range is full range, whatever it says.
_OUTSIDE, _MARGIN = 0.02, 4
_LIMITED_LEVELS = bytes(range(BLACK - _MARGIN, WHITE + _MARGIN + 1))
_SAMPLED_ROWS, _SAMPLED_COLUMNS = 24, 48


def brightness(picture: Any, as_stored: bool = False) -> np.ndarray:
    """The luma plane where there is one: in place, or stretched so that overexposure is at the top of the range.

    `as_stored` leaves 8 bits in place, as LimitedRange: stretching them all takes as long as measuring the drop.
    """
    kind, bits, converted = _layout(name := picture.format.name)
    usually_full = name.startswith(("yuvj", "gray"))
    if kind is None or (plane := picture.planes[0]).line_size <= 0:
        return picture.to_ndarray(format=converted)
    luma = np.ndarray((picture.height, picture.width), kind, plane, strides=(plane.line_size, kind.itemsize))
    if picture.color_range == _FULL_RANGE or (usually_full and picture.color_range != _LIMITED_RANGE):
        return luma
    sample = luma[:: len(luma) // _SAMPLED_ROWS or 1, :: luma.shape[1] // _SAMPLED_COLUMNS or 1]
    levels = (sample if bits == 8 else (sample >> (bits - 8)).astype(np.uint8)).tobytes()
    if len(levels.translate(None, _LIMITED_LEVELS)) > _OUTSIDE * len(levels):
        return luma
    if bits > 8:
        return full_levels(bits).take(luma, mode="clip")
    return luma.view(LimitedRange) if as_stored else in_full_range(luma.view(LimitedRange))


def orientation(picture: Any) -> int:
    """As in EXIF, 1 to 8, from the display matrix. Its angle alone would take a mirror for half a turn."""
    stored = picture.side_data.get("DISPLAYMATRIX")
    if stored is None:
        return 1
    (x_from_x, y_from_x, _), (x_from_y, y_from_y, _), _ = np.frombuffer(bytes(stored), np.int32).reshape(3, 3).tolist()
    is_turned = abs(y_from_x) > abs(x_from_x)
    mirrored = (x_from_y < 0, y_from_x < 0) if is_turned else (x_from_x < 0, y_from_y < 0)
    return 4 * is_turned + {(False, False): 1, (True, False): 2, (True, True): 3, (False, True): 4}[mirrored]


@cache
def _layout(name: str) -> tuple[np.dtype | None, int, str]:
    """A pixel format's type of luma, if that has a plane of its own; its bits; and what else to convert it to."""
    format = av.VideoFormat(name)
    bits = 16 if name.startswith("bayer") and "16" in name else format.components[0].bits
    converted = "rgb24" if bits <= 8 else "rgb48le" if format.is_rgb else "gray16le"
    if not name.startswith(("yuv", "nv", "gray")) or name.startswith("grayf") or "msb" in name or bits > 16:
        return None, bits, converted
    return np.dtype(np.uint8 if bits <= 8 else ">u2" if format.is_big_endian else "<u2"), bits, converted
