"""Worker processes that are kept warm between jobs, and replaced when one hangs or dies."""

from __future__ import annotations

import threading
import time

import optembed
from optembed.base.errors import InputError
from optembed.experiments.survey.tasks import Job, Row, work
from optembed.experiments.worker import Worker, WorkerDied


class Crew:
    """Each thread that calls `attempt` gets a process to itself, started when first needed."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._closed = False

    def attempt(self, job: Job) -> Row:
        """The job's row, whatever becomes of the process."""
        if job.version != optembed.__version__:
            raise InputError(
                f"a worker has optembed {optembed.__version__}, and this machine {job.version}. "
                "Install the same version on both."
            )
        worker, started = self._take(), time.perf_counter()
        try:
            worker.call(work, job)
            worker.receive()  # it is ready: starting up does not count against the instance
            started = time.perf_counter()
            row: Row = worker.receive(job.kill_after)
        except TimeoutError:
            row = {"status": "timeout", "reason": f"stopped after {job.kill_after:g} s"}
        except WorkerDied as death:
            row = {"status": "crashed", "reason": str(death)}
        self._release(worker, sound=row["status"] not in ("timeout", "crashed"))
        return {"seconds": round(time.perf_counter() - started, 4), **row}

    def dismiss_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def close(self) -> None:
        """End every process now, and start no more."""
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.close()
        self.dismiss_idle()

    def _take(self) -> Worker:
        with self._lock:
            if self._closed:
                raise RuntimeError("the crew has been closed")
            # One thread each: workers do not fight, and a row is the same for any --jobs.
            worker = self._idle.pop() if self._idle else Worker(threads=1)
            self._busy.add(worker)
            return worker

    def _release(self, worker: Worker, *, sound: bool) -> None:
        with self._lock:
            self._busy.remove(worker)
            if sound and not self._closed:
                self._idle.append(worker)
            else:
                worker.close()
