"""One picture on its way to being measured."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from dropshape.core.errors import InputError
from dropshape.core.reasons import Reason
from dropshape.core.reasons.sources import TOO_LARGE, UNREADABLE

MAX_PIXELS = 250_000_000


@dataclass(slots=True)
class Frame:
    """It is never changed, but is not frozen, which would make each one five times as slow to make."""

    pixels: np.ndarray | None  # (height, width) or (height, width, 3) in RGB order; None if it could not be read
    source: str | None = None
    index: int = 0  # within the source
    time_s: float | None = None
    sha256: str | None = None  # of the source file
    problem: str | None = None  # why there are no pixels
    fault: Reason = UNREADABLE  # the kind of that problem
    taken: datetime | None = None  # by the camera's clock, where the file says

    @property
    def reason(self) -> Reason:
        """For the record of a frame that has no pixels."""
        return self.fault.detailed(self.problem) if self.problem else self.fault

    def without_pixels(self) -> "Frame":
        """All that a record needs of a frame that has been looked at."""
        return Frame(None, self.source, self.index, self.time_s, self.sha256, self.problem, self.fault, self.taken)

    @classmethod
    def lost(cls, error: Exception, source: str | None, index: int = 0, sha256: str | None = None) -> "Frame":
        """The frame for a picture that raised `error` as it was read."""
        problem = getattr(error, "strerror", None) or str(error).strip() or type(error).__name__
        fault = TOO_LARGE if isinstance(error, TooLargeError) else UNREADABLE
        return cls(None, source, index, sha256=sha256, problem=problem.splitlines()[0][:200], fault=fault)


class TooLargeError(InputError):
    """A picture of more than MAX_PIXELS."""


def check_size(width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise TooLargeError(f"{width} x {height} pixels")
