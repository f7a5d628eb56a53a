"""Threads that hand their tasks to processes, once those have started: part of a frame's work holds Python's lock.

The processes run this module. One that is slow to start, or dies, leaves its task to the thread.
"""

import importlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from threading import Event, Thread
from typing import Any

from dropshape.processes import start_python

_MOST_PROCESSES = 8  # each takes some 200 MB, and this many bring results as fast as one thread can conclude them
_READY = b"R"


class LocalWorkers(ThreadPoolExecutor):
    """A task that runs in a thread is given the keyword `stopped`, an Event that tells it to give up."""

    def __init__(self, jobs: int) -> None:
        super().__init__(jobs, thread_name_prefix="dropshape")
        self._to_start, self._stopped = min(jobs, _MOST_PROCESSES), Event()
        self._started: list[subprocess.Popen[bytes]] = []
        self._idle: SimpleQueue[Any] = SimpleQueue()

    def start_processes(self, modules: Sequence[str]) -> None:
        """Returns at once, and does nothing a second time. A process takes tasks when it has imported `modules`."""
        count, self._to_start = self._to_start, 0
        for process in filter(None, (start_python(__name__, modules) for _ in range(count))):
            self._started.append(process)
            Thread(target=self._await_ready, args=(process,), daemon=True).start()

    def submit(self, work: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return super().submit(self._run, work, arguments, keywords)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """Gives up what is under way."""
        self._stopped.set()
        for process in self._started:
            process.kill()
        super().shutdown(wait, cancel_futures=cancel_futures)
        for process in self._started:
            with suppress(OSError), process:  # closes its pipes, and waits for it
                pass

    def _await_ready(self, process: Any) -> None:
        with suppress(OSError, ValueError):
            if process.stdout.read(1) == _READY:
                self._idle.put(process)

    def _run(self, work: Callable[..., Any], arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        with suppress(Exception):  # none is idle, or this one has died
            process = self._idle.get_nowait()
            _send((work, arguments, keywords), process.stdin)
            result = pickle.load(process.stdout)
            self._idle.put(process)
            return result
        return work(*arguments, **keywords, stopped=self._stopped)


def _send(message: object, pipe: Any) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _serve(modules: Sequence[str]) -> None:
    """Until the pipes close, as they do however the caller ends."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must stay out of the answers
    for module in modules:
        importlib.import_module(module)
    answers.write(_READY)
    answers.flush()
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        work, arguments, keywords = pickle.load(sys.stdin.buffer)
        _send(work(*arguments, **keywords), answers)


if __name__ == "__main__":
    _serve(sys.argv[1:])
