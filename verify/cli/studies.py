"""`run` and `list`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import verify
from verify.cli.shared import Out, finish, passed
from verify.cli.subject_options import PROJECT, SUBJECT, taking

_MOST_STUDIES_SHOWN_WHOLE = 3


@taking(SUBJECT, PROJECT)
def run(
    studies: Annotated[
        list[str] | None,
        typer.Argument(metavar="STUDY", help="A name from `femverify list`, or a study file."),
    ] = None,
    out: Out = Path("report"),
    no_plots: Annotated[bool, typer.Option("--no-plots", help="Draw no figures.")] = False,
    fine: Annotated[
        bool, typer.Option("--fine", help="Add finer meshes, which take longer.")
    ] = False,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Cores to use. By default, as many as save time."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Send the jobs to this Dask scheduler.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Reuse the jobs that an earlier run finished.")
    ] = False,
    **subject: Any,
) -> None:
    """Run convergence studies and benchmarks; with none named, the whole catalogue.

    They run on the built-in solver, unless you name a code as for `femverify check`.

    \b
    femverify run bar --out report
    """
    options = passed(locals(), but=("studies", "no_plots"))
    results = verify.run(*studies or (), **options, plots=not no_plots, progress=True)
    finish(results, out, brief=len(results.sections) > _MOST_STUDIES_SHOWN_WHOLE)


def catalogue() -> None:
    """List the catalogue's studies, the elements, the physics and the adapters."""
    from verify.report.terminal import show_frames
    from verify.shipped import STUDIES

    frames = verify.catalogue()
    frames["studies"] = frames["studies"].drop(columns="file")
    show_frames(frames, f"The study files, to copy from, are in {STUDIES}")
