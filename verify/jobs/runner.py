"""Run jobs here, in a pool or on a cluster. The results are the same in each."""

import pickle
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, as_completed
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from verify.errors import InputError
from verify.jobs import capacity
from verify.jobs.executors import cluster, local_processes
from verify.jobs.job import Job
from verify.jobs.provenance import Digests, digests, unchanged
from verify.report.publish import Mapper
from verify.results import Section


@dataclass(frozen=True)
class Runner:
    executor: Executor | None
    threads: int
    local_map: Mapper
    """For other work, such as drawing, that may use this machine's idle processes."""
    folder: Path | None = None
    """Where jobs are to run, if their processes start elsewhere."""

    def finished(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, Section, bool]]:
        """Each job as it ends, with its result and whether its files stayed as they were."""
        # The jobs of a run have one subject.
        inputs = {tuple(job.part.files): job.settings for job in jobs}
        remote = bool(self.folder)
        named = {files: digests(settings, files, remote) for files, settings in inputs.items()}
        for job, (section, used) in self._ended(jobs):
            files = tuple(job.part.files)
            yield job, section, unchanged(named[files], used, job.settings, files)

    def _ended(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, tuple[Section, Digests]]]:
        placed = {job: replace(job, threads=self.threads, folder=self.folder) for job in jobs}
        if self.executor is None:
            yield from ((job, placed[job].run()) for job in jobs)
            return
        longest_first = sorted(jobs, key=lambda job: -job.part.seconds)
        running = {self.executor.submit(Job.run, placed[job]): job for job in longest_first}
        yield from ((running[future], future.result()) for future in as_completed(running))


@contextmanager
def open_runner(jobs: Sequence[Job], cores: int | None, scheduler: str | None) -> Iterator[Runner]:
    """Refuses, before any starts, jobs that cannot fit."""
    if cores is not None and cores < 1:
        raise InputError(f"--jobs must be 1 or more, not {cores}")
    portable = _can_travel(jobs[0].settings.given) if jobs else True
    with ExitStack() as stack:
        if scheduler is not None:
            if not portable:
                raise InputError("--scheduler needs an adapter given by name or as file.py:object")
            executor, memory = stack.enter_context(cluster(scheduler))
            capacity.require_room(jobs, memory, "the smallest worker")
            yield Runner(executor, 1, map, Path.cwd())
            return
        memory = capacity.available_memory()
        capacity.require_room(jobs, memory, "this machine")
        processes = capacity.process_count(jobs, cores, memory) if portable else 1
        threads = max(1, min(cores or capacity.cores(), capacity.cores()) // processes)
        pool = stack.enter_context(local_processes(processes)) if processes > 1 else None
        yield Runner(pool, threads, pool.map if pool else map)


def _can_travel(adapter: object) -> bool:
    try:
        pickle.dumps(adapter)
    except (pickle.PicklingError, TypeError, AttributeError):
        return False
    return True
