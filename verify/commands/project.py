"""A command's options, completed from the project's file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from verify.adapters.settings import GOES_WITH, WAYS_IN, Settings
from verify.checks.engine.scope import suited_pairs
from verify.elements.lagrange import ELEMENTS, Element, element
from verify.errors import InputError, listed, located
from verify.physics.equations import Physics, physics
from verify.protocol.operations import FEATURES
from verify.readers.project_files import OWN, SHARED, find_project, read_project

ALL = "all"
ELSE_A_FILE = f"or write it in {OWN}, or under [tool.femverify] in {SHARED}"


@dataclass(frozen=True)
class Chosen:
    pairs: list[tuple[Element, Physics]]
    optional: frozenset[Element] = frozenset()
    """Those that only `all` named, which the subject may decline."""


def completed(given: Mapping[str, Any], *, search: bool) -> dict[str, Any]:
    """The options that were given, and the file's for the rest.

    Callers `search` only if something required is lacking, so a whole command line stands alone.
    """
    options = {name: value for name, value in given.items() if value is not None}
    for name in {"element", "physics"}.intersection(options):
        options[name] = _names(options[name])  # an iterator is read once
    path = Path(options["project"]) if "project" in options else find_project() if search else None
    if path is None:
        return options
    stored = read_project(path)
    with located(path):
        Settings.from_options(stored)
        if stored.get("pairs") == []:
            raise InputError("pairs is empty")
        for each in stored.get("pairs", ()):
            chosen_pairs({"element": each[0], "physics": each[1]}, Settings())
        if "element" in stored and "physics" in stored:
            chosen_pairs(stored, Settings())
        stored = _narrowed(stored, options)
    if way := next((name for name in WAYS_IN if name in options), None):
        displaced = [*WAYS_IN, *(name for name, ways in GOES_WITH.items() if way not in ways)]
        stored = {name: value for name, value in stored.items() if name not in displaced}
    return stored | options


def _narrowed(stored: dict[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """If only one side of the pairs was given, the file's names that suit it are the other."""
    sides = [side for side in ("element", "physics") if side in options]
    if not sides:
        return stored
    if pairs := stored.pop("pairs", None):
        column = ("element", "physics").index(sides[0])
        own = [pair for pair in pairs if pair[column] in _names(options[sides[0]])]
        whole = {pair[column] for pair in own} == set(_names(options[sides[0]]))
        stored["element"], stored["physics"] = map(list, zip(*own if whole else pairs, strict=True))
    other = "physics" if sides == ["element"] else "element"
    suited = [name for name in stored.get(other, ()) if _suit({**options, other: name})]
    return stored | ({other: suited} if suited else {})


def _suit(options: Mapping[str, Any]) -> bool:
    """A misspelt name is left for the error that names it."""
    try:
        elements, laws = _names(options["element"]), map(physics, _names(options["physics"]))
        named = [(law, name) for law in laws for name in elements]
        return ALL in elements or any(law.suits(element(name)) for law, name in named)
    except InputError:
        return True


def chosen_pairs(options: Mapping[str, Any], settings: Settings) -> Chosen:
    """Raises InputError for a name that suits none, or a node order that suits no named element."""
    groups = options.get("pairs") or [(options.get("element"), options.get("physics"))]
    pairs, named = list[tuple[Element, Physics]](), set[Element]()
    for elements, equations in groups:
        if elements is None or equations is None:
            side = "element" if elements is None else "physics"
            raise InputError(f"say which {side} to check: --{side} NAME, {ELSE_A_FILE}")
        names, laws = _names(elements), _names(equations)
        own = [name for name in names if name != ALL]
        every = [
            name for name in ELEMENTS if ALL in names and _suit({"element": name, "physics": laws})
        ]
        pairs += suited_pairs([*own, *every], laws, settings.features if len(groups) == 1 else ())
        named |= set(map(element, own))
    for name in settings.features:
        if not any(FEATURES[name].suits(law.name) for _, law in pairs):
            raise InputError(f"the feature {name} is for {listed(FEATURES[name].physics)}")
    for each, _ in pairs:
        if each in named:
            settings.conventions.order(each)
    return Chosen(list(dict.fromkeys(pairs)), frozenset(each for each, _ in pairs) - named)


def _names(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)
