"""A run cut into chunks: the work that is handed to one worker, within which the drop is tracked.

A tracked frame agrees with a fresh search only to within the noise. So that records do not depend on the number
of workers or on where a run was resumed, a chunk's bounds follow from positions in the input alone.
"""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from dropshape.core.settings import Settings
from dropshape.runs.frame_steps import ObservedFrame, observe_frame
from dropshape.sources.frame import Frame
from dropshape.sources.inputs import STANDARD_INPUT
from dropshape.sources.pictures.files import decode_picture, read_picture
from dropshape.vision.video_range import LimitedRange, in_full_range

STILLS_ALONE = 16  # so that a handful of pictures is shared among all workers, and each is searched afresh
STILLS_IN_A_CHUNK = 8
FRAMES_IN_A_CHUNK = 32  # a power of two: chunks of large frames are halved until they fit the next line
_BYTES_IN_A_CHUNK = 42 * 2**20


class Still(NamedTuple):
    """A picture file that the worker decodes."""

    name: str
    time_s: float | None = None
    content: bytes | None = None  # for a worker that may not see our disk

    def with_content(self) -> "Still | Frame":
        try:
            content = sys.stdin.buffer.read() if self.name == STANDARD_INPUT else Path(self.name).read_bytes()
        except OSError as error:
            return replace(Frame.lost(error, self.name), time_s=self.time_s)
        return self._replace(content=content)

    def read(self) -> Frame:
        frame = read_picture(self.name) if self.content is None else decode_picture(self.content, self.name)
        return frame if self.time_s is None else replace(frame, time_s=self.time_s)


class Item(NamedTuple):
    picture: Still | Frame
    settings: Settings
    series: object = None  # where this changes, another series begins
    wanted: bool = True  # False: already recorded, and looked at only to track the drop from it


class Chunk(NamedTuple):
    method: str
    items: Iterable[Item]  # a list, if it goes to another thread
    keep_pixels: bool


class ObservedItem(NamedTuple):
    observed: ObservedFrame
    settings: Settings
    series: object


def observe_chunk(chunk: Chunk) -> list[ObservedItem]:
    """A worker's task."""
    return list(observe_items(*chunk))


def observe_items(method: str, items: Iterable[Item], keep_pixels: bool) -> Iterator[ObservedItem]:
    """Look at each in turn, tracking the drop for as long as the series and the picture's size stay the same."""
    previous, last = None, None
    for picture, settings, series, wanted in items:
        frame = picture.read() if isinstance(picture, Still) else picture
        scene = (series, None if frame.pixels is None else frame.pixels.shape)
        observed = observe_frame(frame, method, settings, previous if scene == last else None)
        previous, last = observed, scene
        if wanted:
            kept = _shown(observed.frame) if keep_pixels else observed.frame.without_pixels()
            yield ObservedItem(ObservedFrame(kept, *observed[1:]), settings, series)


def _shown(frame: Frame) -> Frame:
    return replace(frame, pixels=in_full_range(frame.pixels)) if isinstance(frame.pixels, LimitedRange) else frame


def group_stills(items: Iterable[Item]) -> Iterator[list[Item]]:
    items = iter(items)
    yield from ([item] for item in islice(items, STILLS_ALONE))
    while group := list(islice(items, STILLS_IN_A_CHUNK)):
        yield group


def group_frames(items: Iterable[Item]) -> Iterator[Iterable[Item]]:
    """Every FRAMES_IN_A_CHUNK-th item begins a group, and large frames begin more. Use each up before the next."""
    items = iter(items)
    for first in items:
        block, size = chain([first], islice(items, FRAMES_IN_A_CHUNK - 1)), FRAMES_IN_A_CHUNK
        pixels = first.picture.pixels if isinstance(first.picture, Frame) else None
        while size > 2 and size * (_BYTES_IN_A_CHUNK // 4 if pixels is None else pixels.nbytes) > _BYTES_IN_A_CHUNK:
            size //= 2
        for head in block:
            yield chain([head], islice(block, size - 1))
