"""A film cut into stretches, each of which can be decoded by itself from a key frame."""

import heapq
import os
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

_OPENING = 8  # frames that cost as much as opening a film
_MOST_TRIED = 16  # of the last key frames, as places for a further cut
# In frames that are measured. A stretch must be worth its opening, and its results are held in memory.
_SHORTEST, _LONGEST = 128, 640
_MOST_DECODED_TWICE = 1 / 6  # of a stretch's length: the frames from the next one's key frame up to its start
_SAMPLED_BYTES = 2**16


class Timeline(NamedTuple):
    stamps: np.ndarray  # of every frame, in the order shown
    keys: np.ndarray  # the indices of the key frames


class Stretch(NamedTuple):
    """The frames from `start` up to `stop`. That one is decoded too, so that it can be compared with the next's."""

    key: int  # the frame that decoding begins with
    start: int
    stop: int
    stamps: np.ndarray  # from `key` to `stop`, or to the film's last frame
    first_stamp: int  # of the film

    @property
    def is_last(self) -> bool:
        return self.key + len(self.stamps) == self.stop


def could_be_cut(frame_count: int, every: int) -> bool:
    return frame_count >= 2 * _SHORTEST * every


def cut(timeline: Timeline, start: int, block: int, every: int, jobs: int) -> list[Stretch]:
    """Stretches from `start` on that begin at multiples of `block`; none if key frames are too rare for that.

    The first is decoded from the film's beginning, so that each can be checked against the one before. The last are
    cut further as long as that lets so many workers end sooner.
    """
    stamps, keys = timeline
    places = np.arange(start + block, len(stamps), block)
    latest_keys = np.append(0, keys)[np.searchsorted(keys, places, side="right")]
    possible, starts = list(zip(latest_keys.tolist(), places.tolist(), strict=True)), [(0, start)]
    for key, place in possible:
        length, left = place - starts[-1][1], len(stamps) - place
        if min(length, 2 * left) >= _SHORTEST * every and place - key <= _MOST_DECODED_TWICE * length:
            starts.append((key, place))

    def between(starts: list[tuple[int, int]]) -> list[Stretch]:
        stops = [place for _, place in starts[1:]] + [len(stamps)]
        bounds = zip(starts, stops, strict=True)
        return [Stretch(key, place, stop, stamps[key : stop + 1], int(stamps[0])) for (key, place), stop in bounds]

    plain = between(starts)
    if max(one.stop - one.start for one in plain) > _LONGEST * every:
        return []
    early, late = plain[: -2 * jobs], starts[-2 * jobs :]
    busy, further = (
        _busy_until(early, [0] * jobs),
        {one for one in possible if one[1] > late[0][1] and one[1] - one[0] < block},
    )
    while True:  # `min` takes the first of equals, which is no further cut
        plans = [late, *(sorted([*late, one]) for one in sorted(further - set(late))[-_MOST_TRIED:])]
        if (best := min(plans, key=lambda plan: max(_busy_until(between(plan), busy)))) is late:
            return early + between(late)
        late = best


def frames_in_turn(stretches: list[Stretch], jobs: int) -> int:
    """How many the busiest of so many workers has to decode."""
    return max(_busy_until(stretches, [0] * jobs))


def _busy_until(stretches: list[Stretch], busy: list[int]) -> list[int]:
    """Each stretch goes to the worker that is free first. Times are in frames."""
    busy = sorted(busy)
    for stretch in stretches:
        heapq.heapreplace(busy, busy[0] + _OPENING + len(stretch.stamps))
    return busy


def file_mark(path: str) -> tuple[int, int]:
    """Its size and a checksum of three parts, by which another machine knows that it has the same file."""
    with Path(path).open("rb") as file:
        size, checksum = file.seek(0, os.SEEK_END), 0
        for place in (0, size // 2, max(size - _SAMPLED_BYTES, 0)):
            file.seek(place)
            checksum = zlib.crc32(file.read(_SAMPLED_BYTES), checksum)
    return size, checksum
