"""Check every element of every shipped adapter's code, and compare with the known findings."""

import argparse
import os
import sys
from concurrent.futures import Executor, ProcessPoolExecutor

import verify
from benchmarks import peers_features
from benchmarks.peers_features import ABSENT
from benchmarks.timing import print_header, print_row
from verify.adapters.peers import PEERS
from verify.elements.lagrange import ELEMENTS
from verify.physics.equations import PHYSICS
from verify.results import Results

EVERYDAY = ("scikit-fem", "felupe", "ngsolve", "opensees", "calculix")
"""The codes that `nox -s tests` has. The others are large, or must be built."""
FURTHER = tuple(
    name for name, each in PEERS.items() if name not in EVERYDAY and not each.structures
)

_PLAIN = {name for name, each in ELEMENTS.items() if not each.cell.mixed_facets}
_LAGRANGIAN = set(ELEMENTS) - {"line2", "line3", "line4", "quad16", "tet20", "hex64"}

OFFERED = {
    "scikit-fem": _PLAIN - {"line4", "quad16", "tet20", "hex64"} | {"wedge6"},
    "felupe": _PLAIN - {"tri10", "tri15", "tet20"},
    "ngsolve": _PLAIN - {"quad8", "hex20"} | {"wedge6", "pyramid5"},
    "opensees": {
        "line2",
        "tri3",
        "tri6",
        "quad4",
        "quad8",
        "quad9",
        "tet4",
        "tet10",
        "hex8",
        "hex20",
    },
    "calculix": {
        "tri3",
        "tri6",
        "quad4",
        "quad8",
        "tet4",
        "tet10",
        "hex8",
        "hex20",
        "wedge6",
        "wedge15",
    },
    "kratos": _LAGRANGIAN | {"line2", "line3"},
    "kratos-total-lagrangian": _LAGRANGIAN,
    "kratos-updated-lagrangian": _LAGRANGIAN,
    "mfem": _PLAIN - {"hex20"} | {"wedge6", "pyramid5"},
    "sfepy": _PLAIN | {"wedge6"},
    "fenicsx": _PLAIN,
}

ERRATIC = {
    ("kratos-updated-lagrangian", name) for name in ("tri3", "tri6", "quad4", "quad8", "quad9")
}
"""These read memory that is not theirs, so only the verdict is the same in every run."""

SPORADIC = {("kratos-total-lagrangian", name) for _, name in ERRATIC}
"""So do these, but multiply it by zero. They pass unless it happens to hold NaN."""

FINDINGS = {
    ("scikit-fem", "tet4"): "quadrature",
    ("scikit-fem", "tet10"): "quadrature",
    ("scikit-fem", "wedge6"): "quadrature",
    ("ngsolve", "pyramid5"): "shape-functions",
    ("mfem", "pyramid5"): "quadrature",
    ("sfepy", "wedge6"): "quadrature",
    ("felupe", "tri6"): "shape-functions",
    ("felupe", "tet4"): "quadrature",
    ("felupe", "tet10"): "quadrature",
    ("opensees", "tet10"): "mapping",
    ("calculix", "tri3"): "precision (axisymmetric)",
    ("calculix", "tri6"): "precision (axisymmetric)",
    ("calculix", "quad4"): "precision (axisymmetric)",
    ("calculix", "quad8"): "precision (axisymmetric)",
    ("kratos", "line3"): "mapping",
    ("kratos", "hex8"): "quadrature (poisson)",
    ("kratos", "hex27"): "quadrature (poisson)",
    **{
        (peer, name): cause
        for peer in PEERS
        if peer.startswith("kratos")
        for name, cause in (
            ("tet10", "quadrature"),
            ("wedge15", "shape-functions (solid)"),
            ("pyramid13", "quadrature"),
        )
    },
    **dict.fromkeys(ERRATIC, "fail (axisymmetric)"),
    **{
        ("sfepy", name): "traction"
        for name in ("line2", "line3", "line4", "tet20", "hex8", "hex20", "hex27", "hex64")
    },
}
"""Of the releases that pyproject.toml pins, and of CalculiX 2.20. docs/peers/ has each."""

REMARKS = {
    "¹": (
        {("opensees", "hex20")},
        "`20NodeBrick` loses its body force unless the material has a density. The adapter sets 1.",
    ),
    "²": (
        {("calculix", name) for name in ("tri3", "tri6", "quad4", "quad8")},
        "CalculiX passes `plane-stress` only because the adapter makes the plate thin.",
    ),
    "³": (ERRATIC, "Its matrices change from run to run, and so does the likeliest cause."),
    "⁴": (SPORADIC, "In some runs it gives NaN, and the entry is `crash (axisymmetric)`."),
}
"""Where an entry rests on a choice of the adapter: the mark, the entries, and what to say."""


def marked(peer: str, element: str, text: str) -> str:
    marks = [mark for mark, (entries, _) in REMARKS.items() if (peer, element) in entries]
    return " ".join([text, *marks])


def expected(peer: str, element: str) -> str:
    return FINDINGS.get((peer, element), "pass" if element in OFFERED[peer] else ABSENT)


def entry(results: Results, erratic: bool = False) -> str:
    """The verdict or the likeliest cause, and the physics that it holds for if not for all."""
    # Every physics is named, also those that the code does not have.
    checks = results.checks.query("verdict != 'skipped' and subject.str.contains(' ')")
    if checks.empty:
        return ABSENT
    if set(checks.verdict) == {"pass"}:
        return "pass"
    word = results.diagnosis[0].cause if results.diagnosis and not erratic else results.verdict
    subjects = checks.subject[checks.verdict != "pass"].unique()
    if len(subjects) == checks.subject.nunique():
        return word
    return f"{word} ({', '.join(subject.split()[1] for subject in subjects)})"


def checked(peer: str, element: str) -> str:
    suited = [
        name for name, each in PHYSICS.items() if ELEMENTS[element].dimension in each.kinematics
    ]
    return entry(verify.check(peer, element=element, physics=suited), (peer, element) in ERRATIC)


def print_table(pool: Executor, peers: list[str], elements: list[str]) -> list[str]:
    """Returns the entries that are not as known."""
    print_header("Element", *(f"{peer} {PEERS[peer].version()}" for peer in peers))
    rows = {name: {peer: pool.submit(checked, peer, name) for peer in peers} for name in elements}
    surprises = []
    for element, row in rows.items():
        print_row(element, *(marked(peer, element, each.result()) for peer, each in row.items()))
        surprises += [
            f"{peer} {element}: {future.result()}, where {expected(peer, element)} is known"
            for peer, future in row.items()
            if future.result() != expected(peer, element)
            and not ((peer, element) in SPORADIC and future.result() == "crash (axisymmetric)")
        ]
    for mark, (entries, remark) in REMARKS.items():
        if any(peer in peers and name in elements for peer, name in entries):
            print(f"\n{mark} {remark}")
    print()
    return surprises


def print_features(pool: Executor, peers: list[str], elements: list[str]) -> list[str]:
    """Returns the rows that are not as known."""
    rows = [row for row in peers_features.LACKING if row[0] in peers and row[1] in elements]
    futures = {row: pool.submit(peers_features.checked, *row) for row in rows}
    if rows:
        print_header("Adapter", "On", *peers_features.FEATURES)
    for (peer, *pair), future in futures.items():
        print_row(peer, " ".join(pair), *future.result())
    return [
        f"{' '.join(row)}: {future.result()}, where {peers_features.expected(*row)} is known"
        for row, future in futures.items()
        if future.result() != peers_features.expected(*row)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--adapter", nargs="+", choices=OFFERED, default=list(OFFERED))
    parser.add_argument("--element", nargs="+", choices=ELEMENTS, default=list(ELEMENTS))
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options, surprises = parser.parse_args(), []
    for name in options.adapter:
        if not PEERS[name].available:
            parser.error(f"{name} is not installed: {PEERS[name].install}")
    with ProcessPoolExecutor(options.jobs) as pool:
        for group in EVERYDAY, FURTHER:
            if peers := [name for name in group if name in options.adapter]:
                surprises += print_table(pool, peers, options.element)
        surprises += print_features(pool, options.adapter, options.element)
    if surprises:
        sys.exit("\n".join(surprises))


if __name__ == "__main__":
    main()
