"""Using several cores without letting their number change a result.

A threaded BLAS rounds differently for each count of threads. So BLAS is held to one, and the
threads that it was allowed run tasks whose arithmetic does not depend on who runs them.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

# Below this many operations, starting threads takes longer than they save.
_WORTH_THREADS = 1e8
_MOST_THREADS = 8


@cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401  (the controller sees only the libraries that are loaded)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


class _Loan:
    """BLAS's threads, borrowed by the first solver of the process and returned by the last."""

    def __init__(self) -> None:
        self.threads = 1
        self._borrowers = 0
        self._lock = threading.Lock()
        self._limit = ExitStack()

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._borrowers:
                allowed = (library.num_threads for library in _blas().lib_controllers)
                self.threads = min(min(allowed, default=1), _MOST_THREADS)
                self._limit.enter_context(_blas().limit(limits=1))
            self._borrowers += 1
        try:
            yield
        finally:
            with self._lock:
                self._borrowers -= 1
                if not self._borrowers:
                    self._limit.close()
                    self.threads = 1


borrowed_threads = _Loan()


def threads_for(operations: float) -> int:
    """How many threads a job of this size should use."""
    return borrowed_threads.threads if operations >= _WORTH_THREADS else 1


def run_tasks(task: Callable[[int], None], count: int, threads: int) -> None:
    """Run `task(0)` to `task(count - 1)`. They start in order, so one may wait for an earlier."""
    if threads == 1:
        for index in range(count):
            task(index)
        return
    with ThreadPoolExecutor(threads) as pool:
        for _ in pool.map(task, range(count)):
            pass
