"""`femverify list`."""

from typing import TYPE_CHECKING

from verify.adapters.peers import PEERS
from verify.adapters.settings import BUILT_IN
from verify.elements.lagrange import ELEMENTS, HIGHEST_LINE_DEGREE
from verify.physics.equations import EVERY_PHYSICS
from verify.readers.study_files import catalogue_files, read_toml
from verify.shipped import THEME_OF

if TYPE_CHECKING:
    import pandas as pd


def catalogue() -> "dict[str, pd.DataFrame]":
    """The `studies`, `elements`, `physics` and `adapters` that can be named, as frames."""
    import pandas as pd

    files = catalogue_files()
    studies = [
        {
            "name": name,
            "title": read_toml(files[name]).get("title", ""),
            "file": str(files[name]),
            "theme": THEME_OF.get(name, "Other studies"),
        }
        for name in dict.fromkeys([*THEME_OF, *files])
    ]
    elements = [
        {
            "name": name,
            "degree": element.degree,
            "physics": " ".join(p.name for p in EVERY_PHYSICS.values() if p.suits(element)),
            "note": f"and so on, to line{HIGHEST_LINE_DEGREE + 1}" if name == "line4" else "",
        }
        for name, element in ELEMENTS.items()
    ]
    equations = [
        {"name": name, "equation": each.equation, "material": " ".join(each.defaults)}
        for name, each in EVERY_PHYSICS.items()
    ]
    adapters = [
        {"name": name, "available": True, "description": f"Our solver, {scheme} integration"}
        for name, scheme in BUILT_IN.items()
    ] + [
        {
            "name": name,
            "available": peer.available,
            "description": peer.description + ("" if peer.available else f" ({peer.install})"),
        }
        for name, peer in PEERS.items()
    ]
    tables = {"studies": studies, "elements": elements, "physics": equations, "adapters": adapters}
    return {name: pd.DataFrame(rows) for name, rows in tables.items()}
