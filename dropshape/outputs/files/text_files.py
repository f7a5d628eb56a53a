"""CSV and JSON Lines: one line a record, handed to the system at once and never left half written."""

import errno
import json
import os
import re
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from types import NoneType
from typing import Any

import orjson

from dropshape.core.table_record import plain
from dropshape.outputs.files.safety import cannot_write, writing

LIST_SEPARATOR = ";"
_SECONDS_BETWEEN_SYNCS = 5.0
# Text that a spreadsheet would run. Apostrophes before it count too, so that readers can take exactly one off.
_FORMULA = re.compile(r"'*\s*[-+=@＝＋－＠]|'*[\t\r\n]")
_NEEDS_QUOTES = re.compile('[,"\r\n]')
_encode = json.JSONEncoder(allow_nan=False, check_circular=False, default=plain).encode


class FileSink:
    """Unbuffered, so that a kill loses nothing. A line that does not fit on the disk is taken back."""

    def __init__(self, path: Path, append: bool = False) -> None:
        self._path = path
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("ab" if append else "wb", buffering=0)
        self._size = os.fstat(self._file.fileno()).st_size
        self.is_new_file = self.is_empty = self._size == 0
        self._synced = time.monotonic()

    def write(self, text: str) -> None:
        data = rest = text.encode(errors="backslashreplace")
        try:
            while rest:
                rest = rest[self._file.write(rest) or 0 :]
        except OSError as error:
            with suppress(OSError):
                self._file.truncate(self._size)
                self._file.seek(self._size)
            raise cannot_write(self._path, error) from None
        self._size += len(data)
        if time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:  # against a power cut
            with suppress(OSError):
                os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def close(self) -> None:
        self._file.close()


class StandardOutput:
    """Text for people is in the console's encoding; for programs it is UTF-8 whatever the code page."""

    is_new_file, is_empty = False, True

    def __init__(self, for_people: bool = False) -> None:
        self._bytes = None if for_people else getattr(sys.stdout, "buffer", None)
        sys.stdout.flush()

    def write(self, text: str) -> None:
        try:
            if self._bytes:
                self._bytes.write(text.encode(errors="backslashreplace"))
            else:
                sys.stdout.write(text)
            sys.stdout.flush()
        except OSError as error:
            if error.errno == errno.EINVAL:  # how Windows says that the reader of a pipe has gone
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
            raise

    def close(self) -> None:
        pass


Sink = FileSink | StandardOutput


class JsonLinesWriter:
    """Pure ASCII, so that no reader's code page can spoil a name."""

    def __init__(self, sink: Sink, columns: Sequence[str]) -> None:
        self._sink, self._columns = sink, list(columns)

    def write(self, record: Mapping[str, Any]) -> None:
        if not isinstance(record, dict) or list(record) != self._columns:
            record = {key: record.get(key) for key in self._columns}
        try:
            line = _encode(record)
        except ValueError:  # NaN
            line = _encode(plain(record))
        self._sink.write(line + "\n")

    def close(self) -> None:
        self._sink.close()


class CsvWriter:
    """A file starts with a byte-order mark and has CRLF, which is what Excel needs to show Chinese."""

    def __init__(self, sink: Sink, columns: Sequence[str]) -> None:
        self._sink, self._columns = sink, list(columns)
        if sink.is_new_file:
            sink.write("\ufeff")
        if sink.is_empty:
            self._write_row(list(columns))

    def write(self, record: Mapping[str, Any]) -> None:
        self._write_row(list(map(record.get, self._columns)))

    def _write_row(self, cells: list[Any]) -> None:
        texts = []
        for at in _not_numbers(tuple(map(type, cells))):
            cell, cells[at] = cells[at], None
            texts.append((at, _quoted(cell) if type(cell) is str else _csv_cell(cell)))
        # Most cells are empty or a number. orjson writes the same digits as Python, ten times as fast, and NaN as null.
        row = orjson.dumps(cells).decode()[1:-1].replace("null", "").split(",")
        for at, text in texts:
            row[at] = text
        self._sink.write((",".join(row) or '""') + "\r\n")

    def close(self) -> None:
        self._sink.close()


def one_cell(value: Any) -> str | float | bool | None:
    """`value` as it stands in one cell of a table."""
    value = plain(value)
    if isinstance(value, list):
        return LIST_SEPARATOR.join(map(str, value)) or None
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict) else value


@lru_cache(maxsize=64)
def _not_numbers(kinds: tuple[type, ...]) -> list[int]:
    return [at for at, kind in enumerate(kinds) if kind not in (float, bool, NoneType)]


def _csv_cell(value: Any) -> str:
    value = value if type(value) is int else one_cell(value)
    if isinstance(value, str):
        return _quoted(value)
    return "" if value is None else str(value).lower()


@lru_cache(maxsize=64)
def _quoted(text: str) -> str:
    """As RFC 4180 has it, and so that no spreadsheet runs it."""
    text = f"'{text}" if _FORMULA.match(text) else text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def unguarded(cell: str) -> str:
    """The text that a CSV cell was written from."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell, 1) else cell
