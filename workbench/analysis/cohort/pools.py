"""Where the work runs: on this machine's cores, or on a Dask cluster. Results come in any order."""

import logging
import multiprocessing
import sys
from collections.abc import Generator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor, as_completed

from workbench.analysis.cohort.cache import code_digest
from workbench.analysis.cohort.measuring import Result, Work, measure, measure_elsewhere
from workbench.core.errors import WorkbenchError, explain

Results = Generator[tuple[int, Result], None, None]
_DIED = "The process that analysed it died, perhaps for want of memory. Try fewer --jobs."
_CONNECT_S = 10
_NO_WORKERS_S = 60


def _numbered(index: int, work: Work) -> tuple[int, Result]:
    return index, measure(work)


def _in_processes(batch: Sequence[tuple[int, Work]], n_jobs: int) -> Results:
    from joblib import Parallel, delayed

    if not getattr(sys, "frozen", False):
        pool = Parallel(n_jobs, return_as="generator_unordered", batch_size=1)
        yield from pool(delayed(_numbered)(*each) for each in batch)
        return
    # joblib starts its processes with `python -m`, and a desktop bundle has no `python`.
    executor = ProcessPoolExecutor(n_jobs, multiprocessing.get_context("spawn"))
    try:
        for future in as_completed([executor.submit(_numbered, *each) for each in batch]):
            yield future.result()
    finally:
        executor.shutdown(cancel_futures=True)


def on_cores(works: Sequence[Work], n_jobs: int | None) -> Results:
    """By default on every core. After a process dies, the next in line is tried on its own."""
    from joblib import cpu_count

    n_jobs = min(n_jobs or cpu_count(), len(works))
    waiting, alone = dict(enumerate(works)), False
    while waiting:
        batch = list(waiting.items())[: 1 if alone else None]
        try:
            for index, result in _in_processes(batch, n_jobs):
                del waiting[index]
                yield index, result
            alone = False
        except BrokenExecutor:
            if alone:
                yield batch[0][0], waiting.pop(batch[0][0]).failed(_DIED)
            alone = not alone


def on_cluster(works: Sequence[Work], address: str) -> Results:
    """The scheduler gives the work of a lost worker to another."""
    try:
        import distributed
    except ImportError as error:
        raise WorkbenchError(
            "--scheduler needs Dask. Install it: pip install 'hybrid-bci-workbench[cluster]'."
        ) from error
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_S)
    except (OSError, ValueError, TypeError) as error:
        raise WorkbenchError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from error
    with client:
        futures = {
            client.submit(measure_elsewhere, work, code_digest(), pure=False): index
            for index, work in enumerate(works)
        }
        try:
            while futures:
                try:
                    done = distributed.wait(list(futures), 2, "FIRST_COMPLETED").done
                except TimeoutError:
                    client.wait_for_workers(1, _NO_WORKERS_S)
                    continue
                for future in done:
                    index = futures.pop(future)
                    if (error_there := future.exception()) is None:
                        yield index, future.result()
                    else:
                        died = isinstance(error_there, distributed.KilledWorker)
                        yield index, works[index].failed(_DIED if died else explain(error_there))
        except (OSError, CancelledError, RuntimeError) as error:
            raise WorkbenchError(
                f"The cluster at {address} has gone, or has no workers. What was finished is "
                "kept: start a `dask worker`, and run the study again."
            ) from error
