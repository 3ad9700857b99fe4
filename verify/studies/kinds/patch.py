"""`patch`: patch tests and single cells, for each element and physics."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from pydantic import Field

from verify.adapters.subject import Subject
from verify.checks.engine.scope import Scope
from verify.checks.engine.sending import Sender
from verify.checks.engine.trial import Trial
from verify.checks.matrices import given_matrices
from verify.checks.mechanics.bodies import straight_geometries
from verify.checks.patch import solved_patches
from verify.checks.tolerances import PENALTY
from verify.elements.lagrange import ELEMENTS, Element, element
from verify.errors import InputError, located
from verify.physics.equations import PHYSICS, Physics, physics
from verify.problems.patches import single_cell
from verify.protocol.failures import SubjectFailure, Unsupported, unanswered
from verify.readers.study_files import Several
from verify.results import Check, Section, Table, passing
from verify.results.figures import Curves, Figure, Series
from verify.results.mesh_pictures import mesh_picture
from verify.studies.patching import macneal_harder, on_purpose
from verify.studies.patching.forms import FORMS, RUNGS, summed_up
from verify.studies.setup.gathering import gathered, observed, passed
from verify.studies.study import Context, Part, Study

_ON_PURPOSE = "on purpose"
_PAIR = "element and physics"
_STRESS_AMPLIFICATION = 100
"""From rounded displacements to stresses, in cells a tenth of the patch across."""
_SPECTRA = {"plane-stress": "Plane stress", "solid": "Solid"}


class PatchStudy(Study):
    elements: Several[str] = Field(
        default_factory=lambda: list(ELEMENTS),
        min_length=1,
    )
    physics: Several[str] = Field(default_factory=lambda: list(PHYSICS), min_length=1)

    def parts(self, context: Context) -> list[Part]:
        with located("elements"):
            elements = [element(name) for name in dict.fromkeys(self.elements)]
        with located("physics"):
            chosen = [physics(name) for name in dict.fromkeys(self.physics)]
            for each in chosen:
                each.require_dimension(min(each.kinematics), each.name)
        suited = {e: [each for each in chosen if e.dimension in each.kinematics] for e in elements}
        lone = [each for each in elements if not suited[each]]
        if lone and ("elements" in self.model_fields_set or lone == elements):
            raise InputError(
                f"elements: {lone[0].name} is {lone[0].dimension}D, and suits no physics here"
            )
        parts = [
            Part(
                e.name, partial(_run, e, own, context.name), 0.2 + e.node_count * e.dimension / 150
            )
            for e, own in suited.items()
            if own
        ]
        return [*parts, Part(_ON_PURPOSE, _on_purpose, 0.2)]

    def findings(self, section: Section) -> Iterator[str]:
        # Those that are wrong on purpose observe a verdict, and so do not count.
        if errors := observed(passed(section, *(FORMS.keys() - {"curved edges"}))):
            yield f"{len(errors)} patch tests on straight-sided cells hold to {max(errors):.1e}."
        if errors := observed(passed(section, "by displacements", "by forces")):
            yield f"MacNeal and Harder's stresses are met to {max(errors):.1e}."

    def merge(self, parts: Sequence[Section], context: Context) -> Section:
        meshes = [macneal_harder.patch_mesh(element(name)) for name in ("quad4", "tri3")]
        pictures = [mesh_picture(mesh, mesh.element.name) for mesh in meshes]
        figure = Figure("macneal-harder", "MacNeal and Harder's membrane patch.", pictures)
        return super().merge([Section("", figures=[figure]), *parts], context)


def _run(element: Element, suited: Sequence[Physics], study: str, subject: Subject) -> Section:
    sender, pieces = Sender(subject), []
    for each in suited:
        trial = sender.trial(Scope(element, each, subject.settings.loads), RUNGS)
        checks = list(summed_up(trial))
        row = dict.fromkeys(FORMS) | {c.name: c.observed for c in checks if c.name in FORMS}
        title = "The largest relative error of each patch test"
        errors = Table.from_rows(title, [{_PAIR: trial.scope.label} | row], f"{study}-errors")
        pieces += [Section("", checks=checks, tables=[errors]), *_published(subject, trial)]
        pieces += _spectrum(trial)
    return gathered(element.name, pieces)


def _on_purpose(subject: Subject) -> Section:
    own = subject.settings.name == "builtin"
    return on_purpose.section(_ON_PURPOSE) if own else Section(_ON_PURPOSE)


def _published(subject: Subject, trial: Trial) -> Iterator[Section]:
    scope, tolerance = trial.scope, solved_patches(trial).stiffness.tolerance
    if scope.physics.name not in macneal_harder.PUBLISHED:
        return
    allowed = max(_STRESS_AMPLIFICATION * scope.element.degree * tolerance, PENALTY)
    normal, shear = macneal_harder.PUBLISHED[scope.physics.name]
    for form, problem in macneal_harder.problems(
        macneal_harder.patch_mesh(scope.element), scope.physics
    ):
        name = f"MacNeal and Harder, by {form}"
        try:
            with np.errstate(all="ignore"):
                found = macneal_harder.found_stresses(subject, problem)
        except (Unsupported, SubjectFailure) as error:
            yield Section("", checks=[unanswered(name, scope.label, error)])
            return
        message = f"Stresses {found.normal:.7g} and {found.shear:.7g}; "
        message += f"published {normal:.7g} and {shear:g}."
        figures = passing(found.error <= allowed), found.error, allowed, message
        row = {_PAIR: scope.label, "normal": found.normal, "published normal": normal}
        rows = [row | {"shear": found.shear, "published shear": shear}] * (form == "forces")
        title = "MacNeal and Harder's patches: the stresses furthest from theirs"
        yield Section(
            "", checks=[Check(name, scope.label, *figures)], tables=[Table.from_rows(title, rows)]
        )


def _spectrum(trial: Trial) -> Iterator[Section]:
    if not (own := given_matrices(trial).own):
        return
    scope = trial.scope
    [matrix] = own.matrices(
        single_cell(scope.element, straight_geometries(scope)[-1]), scope.physics, {}
    )
    values = np.linalg.eigvalsh(matrix + matrix.T).astype(float) / 2
    rigid = len(scope.kinematics.rigid_motions(scope.element.nodes))
    row = {_PAIR: scope.label, "unknowns": len(values), "rigid motions": rigid}
    row |= {"largest rigid": np.abs(values[:rigid]).max(), "smallest strained": values[rigid]}
    yield Section(
        "",
        tables=[
            Table.from_rows("Eigenvalues of one distorted cell", [row | {"largest": values[-1]}])
        ],
    )
    if title := _SPECTRA.get(scope.physics.name):
        relative = np.maximum(np.abs(values) / (np.abs(values).max() or 1), 1e-17)
        series = Series(scope.element.name, np.arange(1.0, len(values) + 1), relative, "points")
        panel = Curves(title, "mode", "eigenvalue / largest", [series], log_x=True, log_y=True)
        caption = "The spectrum of one cell. Only its 3 or 6 rigid motions should be at round-off."
        yield Section("", figures=[Figure("spectra", caption, [panel])])


STUDY = PatchStudy
