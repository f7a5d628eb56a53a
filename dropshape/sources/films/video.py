"""Films, streamed through PyAV with their true timestamps."""

import heapq
import logging
from array import array
from collections.abc import Iterator
from contextlib import closing, suppress
from fractions import Fraction
from functools import cache, cached_property
from itertools import chain, dropwhile, islice
from pathlib import Path
from typing import Any

import av
import numpy as np

from dropshape.core.errors import InputError
from dropshape.sources.films.luma import brightness, orientation
from dropshape.sources.films.stretches import Stretch, Timeline
from dropshape.sources.frame import Frame, check_size
from dropshape.sources.pixels import normalise, upright

# Cameras write titles in their own code page. PyAV takes those in its stride from version 19, and has no such option.
_ANY_METADATA: dict[str, Any] = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
_COVER = av.stream.Disposition.attached_pic
_FRAMES_TO_TRY = 300  # a recording may begin between two key frames
# Taking turns frame by frame, decoder and analysis push each other out of the cache; many frames do not fit in it.
_DECODED_IN_A_ROW = 8
_DAMAGED = "the film is damaged here"
# These name other files or addresses, draw text as pictures, or guess a picture's size from the file's name.
_NO_FILMS = {"concat", "hls", "dash", "imf", "sdp", "vobsub", "tty", "bin", "xbin", "idf", "adf", "image2", "rawvideo"}
Stamped = tuple[int | None, Any]  # a timestamp and its picture


class Film:
    """An open film; close it after use. Raises InputError if it is none. `threads` decode ahead; 0: all cores.

    `as_stored` is for frames that are only measured; see `brightness`.
    """

    def __init__(self, path: str | Path, threads: int = 0, as_stored: bool = False) -> None:
        self.source, self._as_stored = str(path), as_stored
        try:
            # Absolute, so that FFmpeg never takes a name with a colon for a network address.
            self._container: Any = av.open(str(Path(path).absolute()), container_options=_only_films(), **_ANY_METADATA)
        except (av.FFmpegError, OSError) as error:
            raise InputError(f"the film cannot be opened: {error.strerror}") from None
        try:
            streams = [s for s in self._container.streams.video if not s.disposition & _COVER]
            if not streams or streams[0].codec_context is None:
                raise InputError("the file holds no film that can be decoded")
            self._stream = stream = streams[0]
            check_size(stream.codec_context.width, stream.codec_context.height)
            if self._container.format.name == "cine" and _is_packed_cine(path):
                raise InputError("the cine is packed: save it again without 'Packed', or as a TIFF stack")
        except InputError:
            self.close()
            raise
        stream.codec_context.thread_type, stream.codec_context.thread_count = "AUTO", threads
        self._tick: Fraction = stream.time_base or Fraction(1)
        format = self._container.format
        # A bare stream has only the rate that its encoder noted, if any. FFmpeg would assume 25 a second.
        self._is_bare = format.name.endswith("_pipe") or bool(format.flags & av.format.Flags.no_timestamps.value)
        self._is_avi = format.name == "avi"  # it counts frames in the order decoded, and stores no timestamps
        self._clock_may_jump = bool(format.flags & av.format.Flags.ts_discont.value)
        rate = stream.average_rate or stream.guessed_rate
        if self._is_bare:
            rate = None if format.name.endswith(("_pipe", "mjpeg")) else stream.codec_context.framerate
        self._is_timed, self._period = bool(rate) or not self._is_bare, float(1 / (rate or 25))
        self.duration_s = self._declared_duration()
        self.frame_count: int = stream.frames or round(self.duration_s / self._period)  # as declared; 0 if it is not

    @cached_property
    def pixel_aspect(self) -> float:
        """A pixel's height over its width, in the picture as it is shown."""
        stored = float(1 / (self._stream.sample_aspect_ratio or 1))
        if stored == 1:
            return stored
        with closing(Film(self.source, threads=1)) as again:  # only a decoded picture tells how it is turned
            first = next((picture for _, picture in again._decoded() if picture), None)
            return 1 / stored if first and orientation(first) > 4 else stored

    def close(self) -> None:
        self._container.close()

    def frames(
        self, every: int = 1, start: int = 0, sha256: str | None = None, only_at_s: float | None = None
    ) -> Iterator[Frame]:
        """Every n-th frame from index `start`, timed from the first. A damaged frame has no pixels.

        With `only_at_s` the film is wound on to the frame of that time, which has no pixels if it is not found.
        """
        decoded = self._in_bursts() if only_at_s is None else self._decoded_at(only_at_s)
        index, time_s, spoilt, turned = -1, 0.0, False, 0
        for index, (time_s, picture) in enumerate(self._timed(decoded)):
            # Frames up to the next key frame are built on the damaged one, and may look sound.
            spoilt = picture is None or picture.is_corrupt or (spoilt and not picture.key_frame)
            turned = turned or (0 if picture is None else orientation(picture))
            if index >= start and index % every == 0:
                stated = time_s if self._is_timed else None
                try:
                    if spoilt:
                        raise InputError(_DAMAGED)
                    yield Frame(self._pixels(picture, turned), self.source, index, stated, sha256)
                except (InputError, av.FFmpegError) as error:
                    yield Frame(None, self.source, index, stated, sha256, str(error))
        if index < 0 and start == 0:
            yield Frame(None, self.source, 0, None, sha256, "no frame of the film can be decoded")
        elif index + 1 >= start and self._ends_early(time_s, index):
            problem = f"the film is cut short: it ends at {time_s:.4g} s of {self.duration_s:.4g} s"
            yield Frame(None, self.source, index + 1, None, sha256, problem)

    def timeline(self) -> Timeline | None:
        """From the packets alone, which this uses up. None unless the film is whole, and worth seeking in."""
        if not self._has_sure_stamps or self._stream.codec_context.name == "rawvideo":
            return None
        stamps, keys = array("q"), array("q")
        for packet in self._packets():
            if packet is not None and not packet.is_discard:
                if (stamp := self._stamp(packet)) is None or packet.is_corrupt:
                    return None
                stamps.append(stamp)
                if packet.is_keyframe:
                    keys.append(stamp)
        shown = np.unique(stamps)
        if (
            not keys
            or len(shown) < len(stamps)
            or self._ends_early(self._seconds(shown[-1] - shown[0]), len(shown) - 1)
        ):
            return None
        return Timeline(shown, np.searchsorted(shown, np.sort(keys)))

    def frames_of(self, stretch: Stretch, every: int, source: str, sha256: str) -> Iterator[Frame]:
        """What `frames` gives from the stretch's start to its stop. Raises at anything but sound, expected frames."""
        stamps, turned = stretch.stamps.tolist(), 0
        decoded = self._in_bursts(len(stamps))
        if stretch.key:
            self._container.seek(stamps[0], stream=self._stream)
            decoded = dropwhile(lambda early: early[0] is not None and early[0] < stamps[0], decoded)
        for index, expected in enumerate(stamps, stretch.key):
            stamp, picture = next(decoded, (None, None))
            if stamp != expected or picture is None or picture.is_corrupt:
                raise InputError(_DAMAGED)
            turned = turned or orientation(picture)
            if index >= stretch.start and index % every == 0:
                yield Frame(
                    self._pixels(picture, turned), source, index, self._seconds(expected - stretch.first_stamp), sha256
                )
        if stretch.is_last and next(decoded, None):
            raise InputError(_DAMAGED)

    @property
    def _has_sure_stamps(self) -> bool:
        # AVI keeps no timestamps, so with frames stored out of order only counting from the start is sure.
        return not (self._is_bare or self._clock_may_jump or (self._is_avi and self._stream.codec_context.has_b_frames))

    def _stamp(self, packet: Any) -> int | None:
        return packet.dts if self._is_avi else packet.pts

    def _seconds(self, ticks: int) -> float:
        return int(ticks) * self._tick.numerator / self._tick.denominator

    def _pixels(self, picture: Any, turned: int) -> np.ndarray:
        return normalise(upright(brightness(picture, self._as_stored), turned))

    def _timed(self, decoded: Iterator[Stamped]) -> Iterator[tuple[float, Any]]:
        """Seconds from the first picture. Where a recorder's clock starts again, time goes on by one frame."""
        anchor, anchor_s, time_s = None, 0.0, -self._period
        for index, (stamp, picture) in enumerate(decoded):
            last_s, time_s = time_s, time_s + self._period
            if self._is_bare or (stamp is None and anchor is None):
                time_s = index * self._period
            elif stamp is not None:
                by_clock = anchor_s + self._seconds(stamp - (anchor or 0))
                if anchor is None or (self._clock_may_jump and by_clock < last_s):
                    anchor, anchor_s = stamp, time_s
                else:
                    time_s = by_clock
            yield time_s, picture

    def _in_bursts(self, needed: int | None = None) -> Iterator[Stamped]:
        """`_decoded`, several at a time if they are only measured. After those `needed`, none is decoded unasked."""
        decoded = self._decoded()
        first = islice(decoded, needed if self._as_stored else 0)
        yield from chain.from_iterable(iter(lambda: list(islice(first, _DECODED_IN_A_ROW)), []))
        yield from decoded

    def _decoded(self) -> Iterator[Stamped]:
        """Timestamps and pictures in the order shown; None for a picture that the decoder refused.

        A threaded decoder reports a bad packet late, so the lost frame is known by its timestamp never coming out.
        """
        awaited: list[int] = []
        refused = False
        torn: set[int | None] = set()  # packets that the file holds only in part; a decoder fills the rest with grey
        for packet in self._packets():
            if packet is not None and not packet.is_discard:
                stamp = self._stamp(packet)
                if stamp is not None:
                    heapq.heappush(awaited, stamp)
                    packet.pts = stamp
                    if packet.is_corrupt:
                        torn.add(stamp)
            try:
                pictures = self._stream.codec_context.decode(packet)
            except av.FFmpegError as error:
                logging.getLogger("dropshape").debug("%s: %s", self.source, error)
                refused = refused or not isinstance(error, EOFError)
                continue
            for picture in pictures:
                if self._is_avi and self._stream.codec_context.has_b_frames and awaited:
                    yield heapq.heappop(awaited), None if picture.pts in torn else picture
                    continue
                while awaited and picture.pts is not None and awaited[0] <= picture.pts:
                    if (stamp := heapq.heappop(awaited)) < picture.pts and refused:
                        yield stamp, None
                yield picture.pts, None if picture.pts in torn else picture
        if refused:
            yield from ((stamp, None) for stamp in sorted(awaited))

    def _decoded_at(self, time_s: float) -> Iterator[Stamped]:
        first, _ = next(self._decoded(), (None, None))
        if first is None or not self._has_sure_stamps:
            return
        wanted = first + round(time_s / self._tick)
        self._container.seek(wanted, stream=self._stream)
        for stamp, picture in self._decoded():
            if stamp == wanted:
                yield stamp, picture
            if stamp is None or stamp >= wanted:
                return

    def _packets(self) -> Iterator[Any]:
        with suppress(av.FFmpegError):  # a broken end shows as a film that is cut short
            yield from (packet for packet in self._container.demux(self._stream) if packet.size)
        yield None  # drains the decoder

    def _declared_duration(self) -> float:
        stream = self._stream
        if self._is_avi:
            return float(stream.frames * self._tick)
        if stream.duration:
            return float(stream.duration * self._tick)
        with suppress(KeyError, ValueError):  # Matroska
            hours, minutes, seconds = map(float, stream.metadata["DURATION"].split(":"))
            return 3600 * hours + 60 * minutes + seconds - float((stream.start_time or 0) * self._tick)
        return 0.0

    def _ends_early(self, time_s: float, index: int) -> bool:
        if index + 1 == self.frame_count:
            return False
        if self._is_bare or self._clock_may_jump:  # their length is only FFmpeg's estimate
            return False
        return index >= 0 and time_s + 2.5 * max(self._period, time_s / max(index, 1)) < self.duration_s


def frame_at(path: str, time_s: float) -> Frame | None:
    """The frame that `Film.frames` gives this time; None where seeking does not find exactly that one."""
    with suppress(InputError, av.FFmpegError), closing(Film(path, threads=1)) as film:
        frame = next(film.frames(only_at_s=time_s))
        return None if frame.pixels is None else frame
    return None


def is_film(path: str) -> bool:
    """Whether FFmpeg gets a picture out of a file that nothing else marks as a film."""
    with suppress(InputError, av.FFmpegError), closing(Film(path, threads=1)) as film:
        return any(frame.pixels is not None for frame in islice(film.frames(), _FRAMES_TO_TRY))
    return False


@cache
def _only_films() -> dict[str, str]:
    names = [name for name in av.formats_available if name not in _NO_FILMS]
    return {"format_whitelist": ",".join(names), "protocol_whitelist": "file"}


def _is_packed_cine(path: str | Path) -> bool:
    """Phantom packs 10 bits through a curve that FFmpeg does not undo."""
    with Path(path).open("rb") as file:
        file.seek(int.from_bytes(file.read(28)[24:], "little") + 16)  # biCompression, in the bitmap's header
        return any(file.read(4))
