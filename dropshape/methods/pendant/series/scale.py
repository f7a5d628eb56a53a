"""The scale in a series: the needle's width is pooled, and changes only if the drop's size changes with it."""

import math
from collections.abc import Callable
from typing import Any

from dropshape.core.record import Measurement
from dropshape.core.settings import Settings
from dropshape.methods.pendant.observation import PendantObservation
from dropshape.methods.pendant.reasons import NEEDLE_CHANGED
from dropshape.methods.pendant.result import conclude

POOLED_FRAMES = 100  # older frames fade, so that the pool follows a slow drift of the focus
FRAMES_TO_PROVE_A_CHANGE = 3  # odd widths in a row that agree are a new zoom, not outliers
SAME_WIDTH = 5e-4  # relative: widths this close are pooled even before their noise is known
LARGEST_NOISE_PX = 0.5  # a larger step between frames is a change
MOST_POOLING_SHIFT = 1.5  # precisions; if pooling moves the tension further, the width has really changed
STEADY_WIDTH = 0.0015  # relative: a width that drifts further from the series' first must be borne out by the drop
CHANGED_WIDTH = 0.005  # and from here on, one that is not earns a warning
_THICKEST_FILM = 0.2  # of the width; more is another needle or another zoom
_SAME_TIP = 0.1  # apex radii by which the needle's tip may move from frame to frame
_SAME_DROP = 0.02  # relative change of a drop's size from frame to frame
_SAME_DE, _SAME_VOLUME = 3e-4, 5e-3  # relative changes in pixels, below which the zoom has not changed


class NeedlePool:
    """A running mean of the needle's pictured width, px, that leaves out odd frames and starts afresh on a change."""

    def __init__(self) -> None:
        self.mean, self._count = 0.0, 0
        self._last, self._step, self._steps = 0.0, 0.0, 0  # the mean step between neighbours measures the noise
        self._odd: list[float] = []

    def fits(self, width: float) -> bool:
        return self._count > 0 and abs(width - self.mean) <= self.gate(width)

    def mean_with(self, width: float) -> float:
        return self.mean + (width - self.mean) / min(self._count + 1, POOLED_FRAMES)

    def add(self, width: float) -> None:
        if not self._count or self.fits(width):
            self.mean, self._odd = self.mean_with(width), []
            self._count += 1
        else:
            self._odd = [*self._odd, width] if abs(width - self._last) <= self.gate(width) else [width]
            if len(self._odd) >= min(FRAMES_TO_PROVE_A_CHANGE, self._count):
                self.mean, self._count, self._odd = sum(self._odd) / len(self._odd), len(self._odd), []
        self.note_noise(width)

    def note_noise(self, width: float) -> None:
        if (step := abs(width - self._last)) < LARGEST_NOISE_PX:
            self._steps += 1
            self._step += (step - self._step) / min(self._steps, POOLED_FRAMES)
        else:  # among unrelated pictures, a small step is chance
            self._steps //= 2
        self._last = width

    def gate(self, width: float) -> float:
        noise = min(4 * self._step, LARGEST_NOISE_PX) if self._steps >= 3 else 0.0  # 4.5 standard deviations
        return max(noise, SAME_WIDTH * width)


class SeriesScale:
    """Chooses each frame's needle width. All that it must remember comes from the records that it follows."""

    def __init__(self) -> None:
        self._pool = NeedlePool()
        self._first: Measurement | None = None  # since the zoom last changed
        self._pooled: Measurement | None = None  # the latest frame whose needle agreed with the pool
        self._frames = 0  # that have borne it out
        self._last: Measurement | None = None

    def conclude(self, observation: Any, settings: Settings) -> Measurement:
        pool, width = self._pool, observation.needle_px
        if not width:
            return conclude(observation, settings)
        drifted = settings.scale is None and self._has_drifted(width)
        if not drifted and pool.fits(width):
            pooled = conclude(observation, settings, pool.mean_with(width))
            if _within_precision(pooled):
                return pooled
        # An odd width is believed, since the zoom may have changed, unless the drop shows that it has not.
        alone, first, last = conclude(observation, settings), self._first, self._last
        if drifted and first and first.needle_px and last:
            change = width / first.needle_px - 1
            changed = abs(change) > max(CHANGED_WIDTH, 3 * observation.drop.needle.error / width)
            goes_on = changed or abs(_growth(alone, last, _size_px)) < _SAME_DROP
            # Liquid only widens a needle, so a narrower one soon after the start shows that the start was odd.
            trusted = change > 0 or self._frames >= FRAMES_TO_PROVE_A_CHANGE
            if trusted and goes_on and _same_tip(alone, last) and not _has_zoomed(alone, first, last):
                kept = conclude(observation, settings, first.needle_px)
                return kept.warn(NEEDLE_CHANGED.detailed(f"by {100 * change:+.1f} %")) if changed else kept
        elif self._pooled and _same_picture_size(alone, self._pooled):
            return conclude(observation, settings, self._pooled.needle_px)
        return alone

    def follow(self, record: Measurement) -> None:
        """Take in a measured frame."""
        pool, width = self._pool, record.needle_frame_px
        if not (width and record.needle_px):
            return
        self._last = record
        first = self._first and self._first.needle_px
        if self._has_drifted(width) and record.needle_px == first:
            pool.note_noise(width)
            return
        pool.add(width)
        if record.needle_px == pool.mean:
            self._pooled = record
        if not first or abs(record.needle_px / first - 1) > CHANGED_WIDTH:
            self._first, self._frames = record, 0
        self._frames += 1

    def _has_drifted(self, width: float) -> bool:
        first = self._first and self._first.needle_px
        return bool(first and (off := abs(width - first)) > STEADY_WIDTH * first and off > self._pool.gate(first))


def _needle_px(record: Measurement) -> float:
    return record.needle_frame_px or math.nan


def _size_px(record: Measurement) -> float:
    return (record.de_mm or record.apex_radius_mm or math.nan) * (record.px_per_mm or math.nan)


def _capillary_length_px(record: Measurement) -> float:
    """It is the same for every drop of one liquid, however large."""
    return (
        (record.apex_radius_mm or math.nan) * (record.px_per_mm or math.nan) / math.sqrt(abs(record.bond or math.nan))
    )


def _growth(now: Measurement, before: Measurement, length: Callable[[Measurement], float]) -> float:
    return length(now) / length(before) - 1


def _has_zoomed(now: Measurement, first: Measurement, last: Measurement) -> bool:
    """Whether the drop has grown or shrunk in the picture as its needle has: at once, or since the first frames."""

    def follows(before: Measurement, length: Callable[[Measurement], float]) -> bool:
        zoom = _growth(now, before, _needle_px)
        return abs(_growth(now, before, length) - zoom) < abs(zoom) / 3

    # A pump may change the size as much by chance. It leaves the capillary length, which is known less well.
    precise = abs(_growth(now, first, _needle_px)) > 2 * (now.frame_precision_mN_m or math.nan) / (
        now.tension_mN_m or 1
    )
    sudden = abs(_growth(now, last, _needle_px)) > CHANGED_WIDTH
    if sudden and (follows(last, _size_px) or (precise and follows(last, _capillary_length_px))):
        return True
    return follows(first, _capillary_length_px if precise else _size_px)


def _same_tip(now: Measurement, before: Measurement) -> bool:
    """Whether it is the same needle in the same place. A stored record does not say where that was."""
    widening = abs(_needle_px(now) - _needle_px(before))
    if now.orientation != before.orientation or not widening < _THICKEST_FILM * _needle_px(before):
        return False
    drop, last = (
        one.drop if isinstance(one, PendantObservation) else None for one in (now.observation, before.observation)
    )
    if not (drop and last):
        return abs(_growth(now, before, _size_px)) < _SAME_DROP
    return math.dist(drop.top, last.top) < _SAME_TIP * last.radius + 2 * widening


def _within_precision(pooled: Measurement) -> bool:
    """Whether pooling moved the tension, which goes with the scale squared, by no more than noise could have."""
    if not (pooled.tension_mN_m and pooled.frame_precision_mN_m and pooled.needle_px and pooled.needle_frame_px):
        return True
    shift = 2 * abs(pooled.needle_px / pooled.needle_frame_px - 1)
    return shift <= MOST_POOLING_SHIFT * pooled.frame_precision_mN_m / pooled.tension_mN_m


def _same_picture_size(now: Measurement, before: Measurement) -> bool:
    """Whether the drop covers the same pixels in both frames."""
    if not (now.de_mm and now.volume_uL and now.px_per_mm and before.de_mm and before.volume_uL and before.px_per_mm):
        return False
    zoom = now.px_per_mm / before.px_per_mm
    same_width = abs(zoom * now.de_mm / before.de_mm - 1) < _SAME_DE
    return same_width and abs(zoom**3 * now.volume_uL / before.volume_uL - 1) < _SAME_VOLUME
