"""Where the costly step runs: in this thread, in a pool of threads, or on any executor, such as a Dask cluster's."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from pkgutil import resolve_name
from time import monotonic
from typing import Any, TypeVar

from dropshape.core.errors import InputError, SettingsError, how_to_install
from dropshape.version import __version__

Task = TypeVar("Task")
Result = TypeVar("Result")
_SECONDS_TO_CONNECT, _SECONDS_WITHOUT_WORKERS, _SECONDS_BETWEEN_LOOKS = 10, 60, 1.0
_VERSION = "dropshape.version:__version__"


def in_order(
    work: Callable[[Task], Result],
    tasks: Iterable[Task],
    jobs: int,
    executor: Executor | None = None,
    spare: int | None = None,
) -> Generator[Result, None, None]:
    """`work` for each task, in the tasks' order. At most `jobs` + 1 + `spare` are under way, so memory is flat."""
    if executor is None and jobs == 1:
        yield from map(work, tasks)
        return
    # Threads are enough: the decoders and our kernels release the GIL.
    from concurrent.futures import ThreadPoolExecutor

    pool = executor or ThreadPoolExecutor(jobs, thread_name_prefix="dropshape")
    under_way: deque[Future[Result]] = deque()
    most = jobs + (1 + jobs // 2 if spare is None else spare)
    try:
        for task in tasks:
            under_way.append(pool.submit(work, task))
            while under_way and (len(under_way) > most or under_way[0].done()):
                yield under_way.popleft().result()
        while under_way:
            yield under_way.popleft().result()
    finally:
        for future in under_way:
            future.cancel()
        if executor is None:
            pool.shutdown()


@contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """The executor of the Dask cluster at `address`, and how many threads it has."""
    try:
        from distributed import Client
    except ImportError:
        raise SettingsError(f"--scheduler needs Dask. {how_to_install('dask')}") from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one, and give its address, like tcp://host:8786."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_SECONDS_WITHOUT_WORKERS)
            # Asked through the standard library, which a machine without dropshape can unpickle too.
            versions = {client.run_on_scheduler(resolve_name, _VERSION), *client.run(resolve_name, _VERSION).values()}
            threads = sum(client.nthreads().values())
        except ImportError:
            versions = {"none"}
        except OSError as error:
            raise InputError(f"The Dask cluster at {address} has no working worker: {error}") from None
        if others := versions - {__version__}:
            raise InputError(
                f"The Dask cluster at {address} has dropshape: {', '.join(sorted(others))}. "
                f"Install {__version__} on its scheduler and on every worker."
            )
        yield _Cluster(client, address), threads


class _Cluster(Executor):
    """Dask's executor, but a cluster that goes away is an InputError where Dask would wait for ever."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address, self._executor = client, address, client.get_executor(pure=False)

    def submit(self, work: Callable[..., Result], /, *arguments: Any, **keywords: Any) -> Future[Result]:
        with self._as_input_error():
            future: Any = self._executor.submit(work, *arguments, **keywords)
        unwatched = future.result
        future.result = lambda timeout=None: self._await(unwatched)
        return future

    def _await(self, result: Callable[[float], Result]) -> Result:
        had_workers = monotonic()
        with self._as_input_error():
            while True:
                with suppress(TimeoutError):
                    return result(_SECONDS_BETWEEN_LOOKS)
                if self._client.status != "running":
                    raise OSError("it was closed")
                if self._client.nthreads():
                    had_workers = monotonic()
                elif monotonic() - had_workers > _SECONDS_WITHOUT_WORKERS:
                    raise OSError("it has no workers left")

    @contextmanager
    def _as_input_error(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # the task itself never raises
            why = "it was closed" if isinstance(error, CancelledError) else f"{error!s:.200}".partition("\n")[0]
            raise InputError(f"The Dask cluster at {self._address} failed: {why}. Start it again.") from None
