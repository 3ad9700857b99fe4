"""`femverify send`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from verify.adapters.conventions.orders import NodeOrder
from verify.adapters.settings import Settings
from verify.adapters.subject import Subject, connect
from verify.arguments import checked
from verify.commands.project import completed
from verify.protocol.failures import SubjectFailure, Unsupported
from verify.protocol.message import Message
from verify.protocol.operations import feature_names, features_of
from verify.protocol.requests import problem_of
from verify.protocol.stored_requests import read_request


@checked
def send(
    request: str | Path,
    *,
    adapter: object = None,
    command: str | None = None,
    timeout: float | None = None,
    python: str | Path | None = None,
    server: str | None = None,
    function: object = None,
    arguments: str | Sequence[str | float] | None = None,
    uel: str | Path | None = None,
    props: str | Sequence[str | float] | None = None,
    digits: int | None = None,
    loads: str | None = None,
    feature: str | Iterable[str] | None = None,
    node_order: NodeOrder | None = None,
    unknowns: str | None = None,
    parent: str | None = None,
    unit_thickness: bool | None = None,
    per_radian: bool | None = None,
    project: str | Path | None = None,
    umat: str | Path | None = None,
    nstatv: int | None = None,
) -> dict[str, Any]:
    """A subject's response to the request in a JSON file, as plain lists.

    The file and the result are in our conventions, whatever the subject's are.
    Without a usable one, the result is `{"unsupported": why}` or `{"failed": why}`.
    """
    settings = Settings.from_options(completed(locals(), search=False))
    message = read_request(Path(request))
    if settings.built_in and message.operation == "material":
        return {"unsupported": "the built-in solver has no material routine"}
    needed = feature_names([*settings.features, *features_of(message)])
    with connect(replace(settings, features=needed)) as subject:
        try:
            return Message(subject.ask(_with_loads_it_takes(message, subject))).to_json()
        except Unsupported as error:
            return {"unsupported": str(error)}
        except SubjectFailure as error:
            return {"failed": str(error)}


def _with_loads_it_takes(request: Message, subject: Subject) -> Message:
    if request.operation not in ("solve", "transient"):
        return request
    problem = problem_of(request)
    taken = subject.with_loads_it_takes(problem)
    if taken is problem or not (problem.body_force or problem.traction):
        return request
    kept = {key: value for key, value in request.items() if key not in ("body_force", "traction")}
    return Message(kept, point_forces=taken.point_forces)
