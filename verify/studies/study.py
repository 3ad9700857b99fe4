"""What every kind of study is to the runner, and how a study file finds its kind."""

import pkgutil
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import ClassVar

from verify.adapters.subject import Subject
from verify.errors import located, unknown_name
from verify.readers.study_files import Model, read_toml, validated
from verify.results import Section
from verify.shipped import STUDIES, THEME_OF
from verify.studies import kinds
from verify.studies.setup.gathering import conclusion, gathered, rate_findings


@dataclass(frozen=True)
class Context:
    name: str
    """Of the study: its file's stem."""
    folder: Path
    """Where the study file is; its paths are relative to this."""
    fine: bool = False
    """Whether the user asked for the finer, slower levels too."""


@dataclass(frozen=True)
class Part:
    """A piece of a study that can run alone, in any process."""

    name: str
    run: Callable[[Subject], Section]
    """It must pickle. It may leave Unsupported and SubjectFailure to become the runner's checks."""
    seconds: float = 1.0
    """A rough guess, used only to start long parts first and to see if more cores pay."""
    memory: float = 0.0
    """Peak bytes, where they could matter."""
    files: Sequence[Path] = ()
    """What it reads besides the study file; `--resume` notices when they change."""


class Study(Model):
    """A kind subclasses this in `kinds/<kind>.py`, and names the subclass `STUDY` there."""

    title: str = ""
    kind: str = "convergence"
    description: str = ""

    takes_subject: ClassVar[bool] = True
    """False for a study of the built-in solver alone; other subjects skip it."""
    example: ClassVar[str | None] = None
    """`file.py:Class` in examples/, which stands in for the built-in solver on structures."""

    @property
    def features(self) -> tuple[str, ...]:
        """Those that it needs. It is skipped for another code unless they are named."""
        return ()

    def parts(self, context: Context) -> list[Part]:
        """Called before anything runs, so this is also where to refuse bad input."""
        raise NotImplementedError

    def merge(self, parts: Sequence[Section], context: Context) -> Section:
        """The study's one section, from those of its parts in their order."""
        section, text = gathered(context.name, parts), [self.description.strip()]
        if self.example:
            text.append(f"Without a subject, this runs on examples/{self.example.split(':')[0]}.")
        return replace(
            section,
            title=self.title or context.name,
            text=[paragraph for paragraph in text if paragraph],
            conclusion=conclusion(section, self.findings),
            theme=THEME_OF.get(context.name, "") if context.folder == STUDIES else "",
        )

    def findings(self, section: Section) -> Iterable[str]:
        """Sentences with the measured numbers of a study that passed, the most telling first.

        Any of its checks may have been skipped.
        """
        return rate_findings(section)


def load_study(path: Path) -> Study:
    with located(path):
        data = read_toml(path)
        kind = data.get("kind", "convergence")
        modules = {
            module.name.replace("_", "-"): f"{kinds.__name__}.{module.name}"
            for module in pkgutil.iter_modules(kinds.__path__)
        }
        if not isinstance(kind, str) or kind not in modules:
            with located("kind"):
                raise unknown_name("kind", kind, modules)
        model: type[Study] = import_module(modules[kind]).STUDY
        return validated(model, data)
