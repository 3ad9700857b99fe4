"""One part of one study, with all that another process needs to run it."""

import runpy
from dataclasses import dataclass
from pathlib import Path

from threadpoolctl import threadpool_limits

from verify.adapters.settings import Settings
from verify.adapters.subject import connect
from verify.errors import InputError, located
from verify.fem.threads import threads
from verify.jobs.provenance import Digests, digests, working_in
from verify.protocol.failures import SubjectFailure, Unsupported, unanswered
from verify.results import Section
from verify.shipped import EXAMPLES
from verify.studies.study import Context, Part, Study
from verify.version import __version__


@dataclass(frozen=True, eq=False)
class Job:
    path: Path
    study: Study
    context: Context
    part: Part
    settings: Settings
    threads: int = 1
    folder: Path | None = None
    """The run's working folder, for a worker that has another."""
    version: str = __version__

    def run(self) -> tuple[Section, Digests]:
        """Its result, and what it was got with."""
        if self.version != __version__:
            raise InputError(f"a worker has femverify {__version__}, not {self.version}")
        with working_in(self.folder, self.settings):
            return self._section(), digests(self.settings, self.part.files, bool(self.folder))

    def _subject(self) -> Settings:
        if not self.study.example or self.settings.name != "builtin":
            return self.settings
        file, name = self.study.example.split(":")
        example = runpy.run_path(str(EXAMPLES / file))[name]()
        example.in_process = True
        return Settings(example, features=self.study.features)

    def _section(self) -> Section:
        # One BLAS thread: the matrices are small, and results must not depend on the count.
        with (
            connect(self._subject()) as subject,
            threadpool_limits(1),
            threads(self.threads),
            located(self.path),
        ):
            try:
                if not self.study.takes_subject and self.settings.name != "builtin":
                    raise Unsupported("this study is of the built-in solver alone")
                unnamed = set(self.study.features).difference(subject.features)
                if unnamed and not self.settings.built_in:
                    raise Unsupported(f"this study runs only with --feature {min(unnamed)}")
                return self.part.run(subject)
            except (Unsupported, SubjectFailure) as error:
                check = unanswered(self.study.kind, self.part.name, error)
                return Section(self.part.name, checks=[check])
            except MemoryError:
                raise InputError(f"{self.part.name} ran out of memory; use fewer cells") from None
