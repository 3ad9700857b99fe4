"""`femverify run`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from verify.adapters.conventions.orders import NodeOrder
from verify.adapters.fingerprint import fingerprint
from verify.adapters.settings import Settings
from verify.adapters.subject import Subject
from verify.arguments import checked
from verify.commands.project import completed
from verify.elements.lagrange import ELEMENTS
from verify.errors import InputError, located
from verify.jobs.job import Job
from verify.jobs.journal import Journal
from verify.jobs.runner import open_runner
from verify.protocol.failures import Unsupported
from verify.readers.study_files import catalogue_files, find_study
from verify.report.progress import progress_bar
from verify.report.publish import RATE_FILES, publish, require_free
from verify.results import Results, Section
from verify.studies.study import Context, Part, Study, load_study


@checked
def run(
    *studies: str | Path,
    adapter: object = None,
    command: str | None = None,
    digits: int | None = None,
    timeout: float | None = None,
    loads: str | None = None,
    out: str | Path | None = None,
    plots: bool = True,
    fine: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    progress: bool = False,
    feature: str | Iterable[str] | None = None,
    python: str | Path | None = None,
    server: str | None = None,
    function: object = None,
    arguments: str | Sequence[str | float] | None = None,
    uel: str | Path | None = None,
    props: str | Sequence[str | float] | None = None,
    node_order: NodeOrder | None = None,
    unknowns: str | None = None,
    parent: str | None = None,
    unit_thickness: bool | None = None,
    per_radian: bool | None = None,
    project: str | Path | None = None,
) -> Results:
    """Run studies, by catalogue name or path; with none, the whole catalogue.

    The options are those of `femverify run`. Nothing is written unless `out` is given.
    """
    settings = Settings.from_options(completed(locals(), search=False))
    plans = [
        _plan(path, name, settings, fine, bool(studies))
        for path, name in _named_paths(studies).items()
    ]
    everything = [job for plan in plans for job in plan]
    require_free(out, RATE_FILES)
    journal = _journal(out, everything, settings, resume)
    done = journal.recall() if journal and resume else {}
    notes = [f"Resumed: {len(done)} of {len(everything)} jobs were reused."] if resume else []
    pending = [job for job in everything if job not in done]

    with open_runner(pending, jobs, scheduler) as runner:
        with progress_bar(len(pending), progress) as advance:
            for job, section, unchanged in runner.finished(pending):
                done[job] = section
                if journal and unchanged:
                    journal.record(job, section)
                advance(f"{job.context.name} {job.part.name}")
        sections = [
            plan[0].study.merge([done[job] for job in plan], plan[0].context) for plan in plans
        ]
        sections += _unchecked(settings.features, [plan[0].study for plan in plans], sections)
        results = Results(f"Studies of {settings.name}", sections, notes=notes)
        publish(results, out, plots=plots, rates=True, mapper=runner.local_map)
    if journal:
        journal.forget_others()
    return results


def _unchecked(
    named: Sequence[str], studies: Sequence[Study], sections: Sequence[Section]
) -> list[Section]:
    ran = [
        study for study, done in zip(studies, sections, strict=True) if done.verdict != "skipped"
    ]
    missed = [name for name in named if not any(name in study.features for study in ran)]
    if not missed:
        return []
    from verify.checks.coverage import not_checked  # it brings the whole engine of the ladder

    checks = [not_checked("feature", name, "no study that ran uses it") for name in missed]
    return [Section("features", "Features", checks=checks)]


def _named_paths(studies: Sequence[str | Path]) -> dict[Path, str]:
    """Each file once, under a name that no other has."""
    names: dict[Path, str] = {}
    for path in [find_study(name) for name in studies] or catalogue_files().values():
        if not any(path.samefile(other) for other in names):
            taken = sum(other.stem == path.stem for other in names)
            names[path] = f"{path.stem} ({taken + 1})" if taken else path.stem
    return names


def _plan(path: Path, name: str, settings: Settings, fine: bool, named: bool) -> list[Job]:
    study, context = load_study(path), Context(name, path.parent.resolve(), fine)
    with located(path):
        parts = study.parts(context)
        if not parts:
            raise InputError("has nothing to run")
    if not (settings.built_in or settings.peer):
        shipped = any(map(path.samefile, catalogue_files().values()))
        parts = [_unless_new(part, study, path, named, shipped) for part in parts]
    return [Job(path, study, context, part, settings) for part in parts]


def _unless_new(part: Part, study: Study, path: Path, named: bool, shipped: bool) -> Part:
    """A code that was written before structures, wedges and pyramids may crash on them."""
    cell = ELEMENTS[part.name].cell if part.name in ELEMENTS else None
    if study.example and not named:
        why = f"structures are sent only if you name their study: `femverify run {path.stem}`"
    elif cell and cell.mixed_facets and (shipped or "elements" not in study.model_fields_set):
        why = (
            f"{part.name} is sent only if you name it: under `elements` in a study file of your "
            f"own, or with `femverify check --element {part.name}`"
        )
    else:
        return part
    return replace(part, run=partial(_withheld, why), seconds=0.0, memory=0.0)


def _withheld(why: str, _: Subject) -> Section:
    raise Unsupported(why)


def _journal(
    out: str | Path | None, jobs: list[Job], settings: Settings, resume: bool
) -> Journal | None:
    subject = settings.name if settings.built_in else fingerprint(settings)
    if resume and out is None:
        raise InputError("resuming needs the folder of the earlier run, as `out`")
    if resume and subject is None:
        raise InputError(
            "--resume cannot tell whether this subject has changed; "
            "give it by name, as file.py:object or as a command"
        )
    return None if out is None or subject is None else Journal(Path(out), jobs, subject)
