"""The features of the shipped continuum adapters, and what is known of them."""

import verify
from verify.protocol import operations

FEATURES = (
    "outputs",
    "mass",
    "modes",
    "anisotropy",
    "thermal",
    "regions",
    "convection",
    "constraints",
    "transient",
)
ABSENT = "–"

LACKING = {
    ("scikit-fem", "quad4", "plane-strain"): "transient",
    ("scikit-fem", "tri6", "poisson"): "transient",
    ("felupe", "hex8", "solid"): "thermal constraints transient",
    ("felupe", "quad8", "poisson"): "anisotropy constraints",
    ("ngsolve", "tri6", "axisymmetric"): "constraints transient",
    ("ngsolve", "tri6", "poisson"): "constraints transient",
    ("opensees", "hex8", "solid"): "thermal",
    ("calculix", "hex8", "solid"): "",
    ("calculix", "hex8", "poisson"): "mass",
    ("kratos", "quad4", "plane-stress"): "thermal",
    ("kratos", "tri3", "poisson"): "mass modes anisotropy regions transient",
    ("mfem", "quad9", "plane-stress"): "modes anisotropy thermal",
    ("mfem", "quad9", "poisson"): "modes",
    ("sfepy", "tri6", "plane-stress"): "",
    ("sfepy", "tri6", "poisson"): "",
    ("fenicsx", "tri3", "plane-strain"): "constraints transient",
    ("fenicsx", "tri3", "poisson"): "constraints transient",
}
"""The rows of the table, each with the features that are declined there."""

FINDINGS = {
    ("scikit-fem", "plane-strain", "constraints"): "constraint",
    ("scikit-fem", "poisson", "constraints"): "constraint",
    ("opensees", "solid", "transient"): "time-stepping",
    ("calculix", "solid", "modes"): "mass",
    ("calculix", "solid", "transient"): "time-stepping",
    ("kratos", "plane-stress", "transient"): "time-stepping",
    ("sfepy", "plane-stress", "transient"): "time-stepping",
}
"""docs/peers/ has each."""


def _suited(physics):
    return [name for name in FEATURES if operations.FEATURES[name].suits(physics)]


def _row(physics, entries):
    return [entries[name] if name in _suited(physics) else "" for name in FEATURES]


def expected(peer, element, physics):
    lacking = LACKING[peer, element, physics].split()
    entries = {name: FINDINGS.get((peer, physics, name), "pass") for name in FEATURES}
    return _row(physics, entries | dict.fromkeys(lacking, ABSENT))


def checked(peer, element, physics):
    """All features are tried together, and one by one only if that fails."""

    def entries(names):
        results = verify.check(peer, element=element, physics=physics, feature=names)
        unchecked = set(results.checks.query("verdict == 'inconclusive'").name)
        declined = [name for name in names if f"feature {name}" in unchecked]
        if results.verdict == "fail" and len(names) > 1:
            found = {name: entries([name])[name] for name in names if name not in declined}
        elif results.verdict == "fail":
            found = dict.fromkeys(names, results.diagnosis[0].cause)
        else:
            found = dict.fromkeys(
                names, "inconclusive" if len(unchecked) > len(declined) else "pass"
            )
        return found | dict.fromkeys(declined, ABSENT)

    return _row(physics, entries(_suited(physics)))
