"""Running tasks in other processes, none of which outlives the run."""

import logging
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import joblib

from navmsg import NavmsgError

Result = TypeVar("Result")

_WATCH_INTERVAL = 0.5  # s
_GRACE = 0.1  # s that a Dask worker has to stop before it is killed
_START_TIMEOUT = 300  # s
_START_POLL = 0.05  # s
_CONNECT_TIMEOUT = 10  # s
_SILENT = logging.CRITICAL + 1
_KILLED = (
    "a worker process was killed, perhaps for lack of memory; run again to go on from the"
    " finished satellites"
)


def run_tasks(
    tasks: Sequence[Callable[[], Result]],
    keep: Callable[[Result], None],
    workers: int | None,
    dask: str | None,
) -> None:
    """Hand each result to `keep` as it comes. An exception, there too, stops all tasks."""
    if not tasks:
        return
    processes = min(workers or joblib.cpu_count(), len(tasks))
    if dask is None:
        _run_with_joblib(tasks, keep, processes)
    else:
        _run_with_dask(tasks, keep, processes, dask)


def _start_worker(parent: int) -> None:
    """Ctrl-C is for the parent to answer. If that is killed outright, the worker ends too."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_INTERVAL)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _run_with_joblib(
    tasks: Sequence[Callable[[], Result]], keep: Callable[[Result], None], processes: int
) -> None:
    parallel = joblib.Parallel(
        processes,
        backend="loky",
        return_as="generator_unordered",
        initializer=_start_worker,
        initargs=(os.getpid(),),
    )
    try:
        results = parallel(joblib.delayed(task)() for task in tasks)
        try:
            for result in results:
                keep(result)
        except BaseException as error:
            results.throw(error)  # joblib kills its workers, and raises it again
            raise
    except BrokenExecutor:
        raise NavmsgError(_KILLED) from None


def _run_with_dask(
    tasks: Sequence[Callable[[], Result]],
    keep: Callable[[Result], None],
    processes: int,
    address: str,
) -> None:
    try:
        import distributed
    except ModuleNotFoundError:
        raise NavmsgError(
            "a Dask cluster needs the extra dask: pip install 'dask[distributed]'"
        ) from None
    dask: Any = distributed
    connection = _local_client(dask, processes) if address == "local" else _client(dask, address)
    with _dask_silenced(), connection as client:
        try:
            futures = [client.submit(task, pure=False) for task in tasks]
            for finished in dask.as_completed(futures, loop=client.loop):
                keep(finished.result())
                finished.release()
        except dask.KilledWorker:
            raise NavmsgError(_KILLED) from None
        except (CancelledError, dask.comm.CommClosedError):
            raise NavmsgError(f"{address}: the connection to the Dask scheduler was lost") from None


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """Dask logs pages on a lost worker or an early end, which we report in a line."""
    loggers = [logging.getLogger(name) for name in ("distributed", "tornado", "asyncio")]
    loggers += [
        logging.getLogger(name)
        for name in list(logging.root.manager.loggerDict)
        if name.startswith(("distributed.", "tornado."))
    ]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(_SILENT)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="distributed")
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


@contextmanager
def _client(dask: Any, address: str) -> Iterator[Any]:
    try:
        client = dask.Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise NavmsgError(f"{address}: cannot reach the Dask scheduler: {error}") from None
    try:
        yield client
    finally:
        client.close()


def _start_dask_workers(cluster: Any, processes: int) -> None:
    """Dask would go on waiting for a worker that is killed as it starts."""
    cluster.scale(processes)
    deadline = time.monotonic() + _START_TIMEOUT
    while len(cluster.workers) < processes:  # each is listed once it has started or failed to
        if time.monotonic() > deadline:
            raise NavmsgError(f"the Dask workers did not start within {_START_TIMEOUT} s")
        time.sleep(_START_POLL)
    if not all(nanny.is_alive() for nanny in list(cluster.workers.values())):
        raise NavmsgError(_KILLED)


@contextmanager
def _local_client(dask: Any, processes: int) -> Iterator[Any]:
    cluster = dask.LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        memory_limit=0,  # near a limit, workers would pause for ever
        host="127.0.0.1",
        dashboard_address=None,
        silence_logs=_SILENT,
        scheduler_kwargs={"allowed_failures": 0},
    )
    try:
        with _client(dask, cluster.scheduler_address) as client:
            _start_dask_workers(cluster, processes)
            yield client
    finally:
        # Left to itself, the cluster waits for each busy worker.
        for nanny in list(cluster.workers.values()):
            with suppress(TimeoutError):
                cluster.sync(nanny.close, timeout=_GRACE)
        cluster.close()
