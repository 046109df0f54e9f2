"""Running a sweep's tasks on Dask. Inputs and results travel with the tasks, never by disk."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from validation.errors import InputError
from validation.sweeps.runners import Runner
from validation.sweeps.tasks import Failure
from validation.versions import version_of

OUR_VERSION = version_of("srra")

_CONNECT_SECONDS = 10
# One task runs on each thread while the next one travels.
_TASKS_PER_THREAD = 2
_RESUME = "Finished runs are stored; run the same command to resume."


class ClusterRunner(Runner):
    """Dask itself moves the tasks of a worker that dies to the others."""

    def __init__(self, address: str, most_tasks: int | None) -> None:
        self._address = address
        self._most_tasks = most_tasks
        self._client = self._connect()
        try:
            self._check_workers()
        except BaseException:
            self._client.close()
            raise
        self._executor = self._client.get_executor(pure=False)

    def capacity(self) -> int:
        return self._most_tasks or max(_TASKS_PER_THREAD * self._threads(), 1)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        self._check_connection()
        return self._executor.submit(function, *arguments)

    def collect(self, future: Future[Any]) -> Any:
        from distributed import KilledWorker

        if future.cancelled():
            raise self._error("the scheduler went away, or cancelled the sweep", _RESUME)
        error = future.exception()
        if isinstance(error, KilledWorker):
            return Failure.of_worker()
        return Failure.of(error) if isinstance(error, Exception) else future.result()

    def remark(self) -> str:
        return "" if self._threads() else f"Waiting for a worker to join {self._address}."

    def close(self) -> None:
        self._client.close()

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise self._error("Dask is not installed", "Run pip install 'srra[cluster]'.") from None
        try:
            return Client(self._address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            mend = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
            raise self._error(f"no scheduler answers ({error})", mend) from None

    def _check_workers(self) -> None:
        """Tasks are Python objects, which only the same release reads alike."""
        mend = f"Install srra {OUR_VERSION} on the scheduler and on every worker."
        try:
            found = {"the scheduler": self._client.run_on_scheduler(version_of, "srra")}
            found |= self._client.run(version_of, "srra", on_error="return")
        except ImportError as error:
            raise self._error(f"the scheduler cannot load srra ({error})", mend) from None
        for place, version in found.items():
            if isinstance(version, ImportError):
                raise self._error(f"{place} cannot load srra ({version})", mend)
            if isinstance(version, str) and version != OUR_VERSION:
                raise self._error(f"{place} has srra {version}", mend)

    def _threads(self) -> int:
        self._check_connection()
        try:
            return sum(self._client.nthreads().values())
        except OSError:
            raise self._error("the scheduler went away", _RESUME) from None

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise self._error("the scheduler went away", _RESUME)

    def _error(self, cause: str, mend: str) -> InputError:
        return InputError(cause, mend, file=f"--scheduler {self._address}")
