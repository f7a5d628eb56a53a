"""The frames of a file that holds many: a film, a TIFF stack or an animation. Nothing here raises."""

import hashlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

from dropshape.sources.films.stretches import Stretch, could_be_cut, cut
from dropshape.sources.frame import Frame
from dropshape.sources.inputs import Source, classify
from dropshape.sources.pictures.files import read_picture
from dropshape.sources.pictures.stacks import Stack, open_stack

if TYPE_CHECKING:
    from dropshape.sources.films.video import Film


def holds_many(source: Source) -> bool:
    if source.format in ("tiff", "fits", "gif", "webp", "apng"):
        with FrameSequence(source) as sequence:
            return sequence.frame_count > 1
    return source.format in ("film", "ser", "mraw")


def read_frame(path: str, index: int) -> Frame:
    """One frame of any file, as a record's `source` and `frame` name it."""
    source = classify(path)
    if source is None or not holds_many(source):
        return read_picture(path)
    with FrameSequence(source) as sequence:
        return next(sequence.frames(start=index), Frame(None, path, index, problem="the file has no such frame"))


class FrameSequence:
    """`frame_count` is what the file declares, 0 if it does not; `pixel_aspect` is a pixel's height over its width."""

    def __init__(self, source: Source, threads: int = 0, as_stored: bool = False) -> None:
        self._name, self._open = source.name, ExitStack()
        self._film: Film | None = None
        self._stack: Stack | None = None
        self._error: Exception | None = None
        self.frame_count, self.pixel_aspect, self.bytes_a_frame = 0, 1.0, 0
        try:
            if source.format == "film":
                from dropshape.sources.films import video

                self._film = self._open.enter_context(closing(video.Film(source.name, threads, as_stored)))
                self.frame_count, self.pixel_aspect = self._film.frame_count, self._film.pixel_aspect
                self.bytes_a_frame = Path(source.name).stat().st_size // max(self.frame_count, 1)
            else:
                file = self._open.enter_context(Path(source.name).open("rb"))  # noqa: SIM115
                if source.format in ("ser", "mraw"):
                    from dropshape.sources.films.bare import PhotronFilm, SerFilm

                    self._stack = SerFilm(file) if source.format == "ser" else PhotronFilm(file, Path(source.name))
                else:
                    self._stack = self._open.enter_context(open_stack(file, str(source.format)))
                self.frame_count = len(self._stack)
        except Exception as error:  # decoders raise anything at all on a damaged file
            self._error = error

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()

    @cached_property
    def sha256(self) -> str | None:
        try:
            with Path(self._name).open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            self._error = error
            return None

    def stretches(self, start: int, block: int, every: int, jobs: int) -> list[Stretch]:
        """As `cut` gives them; none for a stack, or for a film that is short or cannot be wound to a frame."""
        if not (self._film and could_be_cut(self.frame_count - start, every)):
            return []
        from dropshape.sources.films.video import Film

        with suppress(Exception), closing(Film(self._name, threads=1)) as again:
            if timeline := again.timeline():
                return cut(timeline, start, block, every, jobs)
        return []

    def frames(self, every: int = 1, start: int = 0) -> Iterator[Frame]:
        """Every n-th frame from index `start`, which is a multiple of n. Times count from the file's first frame."""
        sha256 = self.sha256
        if self._error:
            yield Frame.lost(self._error, self._name, sha256=sha256)
        elif self._film:
            yield from self._film.frames(every, start, sha256)
        elif self._stack:
            yield from self._pages(self._stack, range(start, self.frame_count, every), sha256)

    def _pages(self, stack: Stack, indices: range, sha256: str | None) -> Iterator[Frame]:
        def read(index: int) -> Frame:
            try:
                return replace(stack.page(index), source=self._name, sha256=sha256)
            except Exception as error:
                return Frame.lost(error, self._name, index, sha256)

        first = read(0)
        for index in indices:
            frame = read(index) if index else first
            if frame.time_s is None and frame.taken and first.taken:
                frame = replace(frame, time_s=(frame.taken - first.taken).total_seconds())
            yield replace(frame, taken=None)
