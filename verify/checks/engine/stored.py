"""A folder of exported cases. docs/by-hand.md describes the format."""

import json
import os
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from verify.adapters.conventions.declared import Conventions
from verify.adapters.conventions.translation import Translation
from verify.adapters.settings import option_words
from verify.checks.engine.cases import Body, Case, Plan, Role, Span, operation_of
from verify.checks.engine.scope import Scope
from verify.elements.lagrange import Element, element
from verify.errors import InputError, listed, located
from verify.physics.equations import physics
from verify.protocol.failures import Unsupported
from verify.protocol.files import request_text
from verify.protocol.message import Message
from verify.protocol.operations import OPERATIONS, feature_names
from verify.protocol.requests import sent_materials
from verify.protocol.shapes import response_shapes
from verify.protocol.stored_requests import read_request
from verify.readers.study_files import Model, validated
from verify.readers.text import read_json

FORMAT = 1
INDEX = "cases.json"
ORIGINALS = "originals"
"""The folder that keeps a request in our conventions, if the code's change it."""
_MOST_BYTES = 2**26

_README = """\
# Cases for a finite element code

Each `NAME.request.json` is one request of femverify's protocol 1. Run your code on it, and save
the response beside it as `NAME.response.json`. In a shell, from this folder:

    for request in *.request.json; do
        your-code "$request" "${request%.request.json}.response.json"
    done

| `operation` | The response holds |
|---|---|
OPERATIONS

Where your code cannot do what is asked, write `{"unsupported": "why"}`. Every request needs a
response: while one is missing, the verdict cannot be `pass`. Then:

    femverify grade . --out report

Add `--digits N` if your code prints fewer digits than double precision has. Leave `cases.json`
and the requests as they are; they say how each response is judged.
"""
_IN_ITS_CONVENTIONS = """
The requests are in your code's conventions, and so are the responses: `{}`.
`grade` finds them in `cases.json`, and needs the folder `originals`, if there is one.
"""

_Span = Annotated[list[Annotated[int, Field(ge=0)]], Field(min_length=2, max_length=2)]


def _as_role(given: object) -> object:
    return next((role for role in Role if role == given), given)


class _Body(Model):
    label: str
    geometry: Literal["rectangular", "skewed", "non-affine", "curved", "structure"]
    # pydantic 2.10 ignores `strict=False` within a union.
    role: Annotated[Role | Literal["exact"], BeforeValidator(_as_role)]
    nodes: _Span
    cells: _Span


class _Case(Model):
    name: Annotated[str, Field(pattern=r"^[a-z0-9-]{1,60}$")]
    parts: list[_Body] = Field(default_factory=list)
    solution: list[str] = Field(default_factory=list)
    gradient: list[str] = Field(default_factory=list)
    translated: bool = False


class _Plan(Model):
    element: str
    physics: str
    features: list[str] = Field(default_factory=list)
    optional: bool = False
    probes: list[_Case]


class _Conventions(Model):
    node_order: str | None = None
    unknowns: str | None = None
    parent: str | None = None
    unit_thickness: bool | None = None
    per_radian: bool | None = None


class _Index(Model):
    format: int
    digits: Annotated[int, Field(ge=3)] | None = None
    conventions: _Conventions = Field(default_factory=_Conventions)
    plans: Annotated[list[_Plan], Field(min_length=1)]


@dataclass(frozen=True)
class Exported:
    plans: Sequence[Plan]
    digits: int | None
    conventions: Conventions = field(default_factory=Conventions)
    """Those in which the request files are written. The plans' cases are in ours."""
    optional: Collection[Element] = ()
    """The elements that are left out if the subject declines them."""


def file_name(scope: Scope, case: str, kind: str) -> str:
    return f"{scope.element.name}-{scope.physics.name}-{case}.{kind}.json"


def as_files(folder: Exported) -> dict[str, bytes]:
    """By name, with the index last: a folder without it was not written to the end."""
    texts, plans = dict[str, str](), []
    for scope, cases in ((plan.scope, plan.cases.values()) for plan in folder.plans):
        entries = []
        for case in cases:
            name, ours = file_name(scope, case.name, "request"), request_text(case.request)
            texts[name] = as_exported(case.request, folder.conventions)
            texts |= {_original(scope, case.name): ours} if texts[name] != ours else {}
            entries.append(_entry(case) | ({"translated": True} if texts[name] != ours else {}))
        names: dict[str, object] = {"element": scope.element.name, "physics": scope.physics.name}
        names |= {"optional": True} if scope.element in folder.optional else {}
        plans.append(names | {"features": scope.features, "probes": entries})
    said = folder.conventions.options
    head = {"format": FORMAT, "digits": folder.digits} | ({"conventions": said} if said else {})
    index = json.dumps(head | {"plans": plans}, indent=1)
    read = {
        (case.request.operation, key)
        for plan in folder.plans
        for case in plan.cases.values()
        for key in response_shapes(case.request, plan.scope.features)
    }
    rows = []
    for name, each in OPERATIONS.items():
        keys = [f"`{key.name}` {key.described}" for key in each.response if (name, key) in read]
        rows += [f"| `{name}` | {'; '.join(keys)} |"] * bool(keys)
    readme = _README.replace("OPERATIONS", "\n".join(rows))
    readme += _IN_ITS_CONVENTIONS.format(" ".join(option_words(said))) if said else ""
    texts |= {"README.md": readme, INDEX: index + "\n"}
    return {name: text.encode() for name, text in texts.items()}


def as_exported(request: Message, conventions: Conventions) -> str:
    return request_text(Translation.of(conventions, request).request(request))


def _original(scope: Scope, case: str) -> str:
    return f"{ORIGINALS}/{file_name(scope, case, 'original')}"


def _entry(case: Case) -> dict[str, object]:
    parts = [{key: getattr(body, key) for key in _Body.model_fields} for body in case.bodies]
    entry = {
        "name": case.name,
        "parts": parts,
        "solution": case.solution,
        "gradient": case.gradient,
    }
    return {key: value for key, value in entry.items() if value}


def read_cases(folder: Path) -> Exported:
    path = folder / INDEX
    if not os.path.isfile(path):  # noqa: PTH113 - it does not raise for a name that is too long
        raise InputError(f"{folder}: has no {INDEX}; give a folder that `femverify export` wrote")
    with located(path):
        data = read_json(path, _MOST_BYTES)
        number = data.get("format") if isinstance(data, dict) else None
        if number != FORMAT:
            raise InputError(f"has format {number!r}, and this femverify reads format {FORMAT}")
        index = validated(_Index, data)
        conventions = Conventions.from_options(index.conventions.model_dump())
        scopes = [
            Scope(element(each.element), physics(each.physics), None, feature_names(each.features))
            for each in index.plans
        ]
    plans = [
        Plan(scope, {case.name: case for case in _cases(folder, scope, entry.probes, conventions)})
        for scope, entry in zip(scopes, index.plans, strict=True)
    ]
    optional = {element(each.element) for each in index.plans if each.optional}
    return Exported(plans, index.digits, conventions, optional)


def _cases(
    folder: Path, scope: Scope, entries: Sequence[_Case], conventions: Conventions
) -> Iterator[Case]:
    if lacking := [name for name in _always(scope) if all(each.name != name for each in entries)]:
        raise InputError(
            f"{folder / INDEX}: {scope.label} lacks {listed(lacking)}; export it again"
        )
    for entry in entries:
        path = folder / file_name(scope, entry.name, "request")
        ours = read_request(folder / _original(scope, entry.name) if entry.translated else path)
        case = Case(entry.name, ours, (), tuple(entry.solution), tuple(entry.gradient))
        if not _belongs(case, entry.parts, scope) or not _translates(ours, path, conventions):
            raise InputError(f"{path}: is not the request that {INDEX} describes; export it again")
        bodies = (
            Body.within(case.problem, p.label, p.geometry, _role(p), Span(*p.nodes), Span(*p.cells))
            for p in entry.parts
        )
        yield replace(case, bodies=tuple(bodies))


def _translates(ours: Message, path: Path, conventions: Conventions) -> bool:
    if not conventions.options:
        return True
    with located(path):
        try:
            return bool(
                json.loads(as_exported(ours, conventions)) == read_json(path, 16 * _MOST_BYTES)
            )
        except Unsupported:
            return False


def _role(body: _Body) -> Role:
    """Older folders have fewer roles, and tell these bodies apart by the label's first word."""
    finer = {"displacement": Role.LINEAR, "field": Role.POLYNOMIAL, "force": Role.FORCED}
    if body.role == "exact":
        return finer.get(body.label.partition(" ")[0], Role.LINEAR)
    return Role.SMALL if body.label == "very small cell" else Role(body.role)


def _always(scope: Scope) -> list[str]:
    if scope.physics.structural:
        return ["stiffness"]
    sweep = [f"unloaded-rates-{level}" for level in (1, 2, 3)]
    curved = ["stiffness-curved", "supports-curved"] * (scope.element.degree > 1)
    return ["quadrature", "shape", "stiffness", "stiffness-rates", "supports", *curved, *sweep]


def _belongs(case: Case, bodies: Sequence[_Body], scope: Scope) -> bool:
    request, operation = case.request, operation_of(case.name)
    if (request.element, request.operation) != (scope.element.name, operation):
        return False
    if "cells" not in request:
        return not bodies
    varying = any(isinstance(value, str) for m in sent_materials(request) for value in m.values())
    if request.physics != scope.physics.name or varying:
        return False
    if not bodies and scope.physics.structural:
        return True
    if not bodies:
        components = case.problem.shape[1]
        counts = (components, components * scope.element.dimension)
        return (len(case.solution), len(case.gradient)) == counts
    own = [request.cells[slice(*body.cells)] for body in bodies]
    ends = bodies[-1].nodes[1], bodies[-1].cells[1]
    return ends == (len(request.nodes), len(request.cells)) and all(
        cells.size and [cells.min(), cells.max() + 1] == body.nodes
        for cells, body in zip(own, bodies, strict=True)
    )
