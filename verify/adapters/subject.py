"""What checks talk to: one implementation, through requests and validated responses."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from verify.adapters.conventions.assembled import Disassembler
from verify.adapters.conventions.declared import Conventions
from verify.adapters.conventions.offered import Declarations
from verify.adapters.conventions.translation import Translation
from verify.adapters.facet_kinds import mean_response, with_one_kind_of_facet
from verify.adapters.settings import Settings
from verify.adapters.transports.opening import open_transport
from verify.adapters.transports.transport import Transport
from verify.arrays import EPSILON, Floats
from verify.elements.lagrange import Element
from verify.elements.mesh import Mesh
from verify.errors import InputError
from verify.fem.assembly import assemble_matrices
from verify.fem.loads import load_vector
from verify.fem.problem import Problem
from verify.fem.solver import solve_with
from verify.fem.supports import SingularSystemError
from verify.physics.equations import Material, Physics
from verify.physics.structures import STRUCTURES
from verify.protocol import requests
from verify.protocol.failures import SubjectFailure, Unsupported
from verify.protocol.files import request_text
from verify.protocol.message import Message
from verify.protocol.operations import feature_names, features_of
from verify.protocol.responses import Shapes, validated
from verify.protocol.shapes import response_shapes

_LOAD_KEYS = ("body_force", "traction", "point_forces")


@dataclass(frozen=True, eq=False)
class ReportedRule:
    points: Floats
    weights: Floats
    claimed_degree: int | None


class Subject:
    """Each method raises Unsupported or SubjectFailure if it gets no usable answer."""

    def __init__(self, settings: Settings, transport: Transport) -> None:
        self.settings, self._transport, self.offer = settings, transport, transport.offer
        self.remarks = transport.remarks
        self.features = feature_names([*settings.features, *self.offer.features])
        self._assembled: set[tuple[Element, Physics]] = set()
        self._disassembler = Disassembler(self._exchange)
        self.declarations = Declarations.read(
            settings.conventions, self.offer.attributes or {}, self.offer.used
        )

    def ask(self, request: Message) -> Mapping[str, Any]:
        """The response, with finite arrays of the shapes that the request calls for.

        Both are in our conventions, whatever the subject's are.
        """
        if "cell_kinds" in request and self.settings.name != "builtin":
            raise Unsupported(
                "a request has one kind of cell, so only the built-in solver takes a mesh that "
                "mixes them; check each kind with `femverify check`"
            )
        if "geometry" in request and not self.settings.built_in:
            raise Unsupported("protocol 1 has no geometry of another degree than the field's")
        peer = self.settings.peer
        continua_only = not peer.structures if peer else self.settings.built_in
        if continua_only and request.get("physics") in STRUCTURES:
            raise Unsupported(f"{self.settings.name} is for continua, not for structures")
        unnamed = features_of(request).difference(self.features)
        if unnamed and not self.settings.built_in:
            raise Unsupported(f"it is asked only with --feature {min(unnamed)}")
        parts = [request] if self.settings.built_in else with_one_kind_of_facet(request)
        return mean_response([self._ask_in(each, self.conventions(each)) for each in parts])

    def conventions(self, request: Message) -> Conventions:
        """Those that are declared, by options or by attributes, for requests like this."""
        if "element" not in request:
            return Conventions()
        return self.declarations.holding(request, self._ask_in)

    def ask_as_is(self, sent: Message, by_component: bool) -> Mapping[str, Any]:
        """`ask`, for a request that is already in the subject's conventions, as its answer is."""
        return self._disassembler.ask(sent, by_component)

    def declaring(self, conventions: Conventions) -> "Subject":
        """The same running code, as if these options had been given too."""
        options = conventions.over(self.settings.conventions)
        return Subject(replace(self.settings, conventions=options), self._transport)

    def remembering(self) -> "Subject":
        """The same running code, but a request that comes again gets the first answer."""
        answers: dict[bytes, Any] = {}

        def send(request: Message, shapes: Shapes) -> Any:
            key = hashlib.sha256(request_text(request).encode()).digest()
            if key not in answers:
                try:
                    answers[key] = self._transport.send(request, shapes)
                except (Unsupported, SubjectFailure) as error:
                    answers[key] = error
            if isinstance(answers[key], Exception):
                raise answers[key]
            return answers[key]

        return Subject(self.settings, replace(self._transport, send=send))

    def _ask_in(self, request: Message, conventions: Conventions) -> Mapping[str, Any]:
        translation = Translation.of(conventions, request)
        try:
            theirs = self.ask_as_is(translation.request(request), translation.by_component)
        except InputError as error:
            if not (self.settings.built_in and translation.order):
                raise
            raise SubjectFailure(f"in the declared node order, {error}") from None
        return translation.response(request, theirs)

    def _exchange(self, request: Message) -> Mapping[str, Any]:
        shapes = response_shapes(request, self.features)
        try:
            return validated(self._transport.send(request, shapes), shapes)
        except SubjectFailure as failure:
            raise type(failure)(f"{failure}{self._transport.output()}") from None

    def quadrature(self, element: Element, degree: int | None = None) -> ReportedRule:
        response = self.ask(requests.quadrature_request(element, degree))
        return ReportedRule(response["points"], response["weights"], response.get("degree"))

    def shape(self, element: Element, points: Floats) -> tuple[Floats, Floats]:
        """Values [q, n] and parent gradients [q, n, d]."""
        response = self.ask(requests.shape_request(element, points))
        return response["values"], response["gradients"]

    def stiffness(self, mesh: Mesh, physics: Physics, material: Material) -> Floats:
        """[e, n·c, n·c]"""
        return np.asarray(self.ask(requests.stiffness_request(mesh, physics, material))["matrices"])

    def own_solve(self, problem: Problem) -> Floats:
        """[N, c] from the subject's `solve`, with the loads in the form that it takes."""
        request = requests.solve_request(self.with_loads_it_takes(problem))
        return np.asarray(self.ask(request)["solution"])

    def assembled_solve(self, problem: Problem) -> Floats:
        """[N, c] from the subject's element matrices, with our assembly, loads and supports."""
        matrices = self.stiffness(problem.mesh, problem.physics, problem.material)
        try:
            return solve_with(problem, assemble_matrices(problem.mesh, matrices)).values
        except SingularSystemError as error:
            raise SubjectFailure(f"with the subject's element matrices, {error}") from None

    def solve(self, problem: Problem) -> Floats:
        """`own_solve`, or `assembled_solve` for a subject that solves nothing of this kind."""
        if problem.temperature or problem.convection or problem.constraints:
            return self.own_solve(problem)  # ours must not stand in for its features
        reasons = []
        if not self.assembled_here(problem):
            try:
                return self.own_solve(problem)
            except Unsupported as error:
                # If only the loads were declined, our loads must not stand in for its own.
                if self._solves_unloaded(problem):
                    raise
                reasons.append(str(error))
        try:
            values = self.assembled_solve(problem)
        except Unsupported as error:
            raise Unsupported("; ".join(dict.fromkeys([*reasons, str(error)]))) from None
        self._assembled.add((problem.mesh.element, problem.physics))
        return values

    def assembled_here(self, problem: Problem) -> bool:
        """Whether `solve` has fallen back on the element matrices for such problems."""
        return (problem.mesh.element, problem.physics) in self._assembled

    def matrix_precision(self, problem: Problem) -> float:
        """Of the matrix behind `solve`: printed digits reach it only if we assemble it."""
        return self.settings.precision if self.assembled_here(problem) else EPSILON

    def _solves_unloaded(self, problem: Problem) -> bool:
        if all(getattr(problem, key) is None for key in _LOAD_KEYS):
            return False
        try:
            self.own_solve(replace(problem, body_force=None, traction=None, point_forces=None))
        except Unsupported:
            return False
        return True

    def with_loads_it_takes(self, problem: Problem) -> Problem:
        loads = [key for key in _LOAD_KEYS if getattr(problem, key) is not None]
        if loads and self.settings.loads == "none":
            raise Unsupported("the problem has loads, and the subject takes none (--loads none)")
        if loads and self.settings.loads == "nodal":
            forces = load_vector(problem)
            return replace(problem, body_force=None, traction=None, point_forces=forces)
        return problem


@contextmanager
def connect(settings: Settings) -> Iterator[Subject]:
    """Raises InputError if the subject cannot be started. Leaves no process behind."""
    with open_transport(settings) as transport:
        yield Subject(settings, transport)
