"""Explanations by which the cell is right, and the step from gradients to stresses is not."""

import itertools
from collections.abc import Iterator

import numpy as np

from verify.arrays import Floats
from verify.diagnosis.continua.fitting import Fitter
from verify.diagnosis.explanation import NEAR_FIT, SLIGHT, STANDS_OUT, Explanation, close, figure
from verify.elements.mapping import CellMap
from verify.elements.quadrature import Rule
from verify.errors import listed
from verify.fem.stiffness import as_matrices, products
from verify.physics.equations import physics
from verify.physics.laws import IsotropicElasticity


class Materials:
    """The stiffness is linear in the material tensor, so one integration serves every guess."""

    def __init__(self, fitter: Fitter, quadrature: Rule) -> None:
        balances, at = fitter.balances, CellMap(fitter.balances.mesh, quadrature.points)
        self.fitter, self.physics = fitter, balances.physics
        self.material = self.physics.coefficients(balances.material, at.positions)
        self.moduli = self.physics.d_matrix(self.material, at.positions[0, 0])
        self._kinematics = self.physics.on(at.mesh)
        self._strains, self._dimension = self._kinematics.strains, at.mesh.dimension
        section = self.physics.measure.section(self.material, at.positions)
        derivatives = self._kinematics.derivatives(at.values, at.gradients, at.positions)
        self._products = products(derivatives, at.determinants * quadrature.weights * section)

    def _under(self, tensor: Floats) -> Floats:
        return self.fitter.balances.under(as_matrices(np.tensordot(tensor, self._products, 2)))

    def _forces(self, moduli: Floats) -> Floats:
        return self._under(self._kinematics.tensor(moduli))

    def simple(self) -> Iterator[Explanation]:
        misfit, [factor] = self.fitter.fit(self._forces(self.moduli)[None])
        yield Explanation(("unknown",), "", misfit, float(factor))
        if isinstance(self.physics.law, IsotropicElasticity):
            yield self._isotropic()
        for text, change in self._changed_strains():
            misfit = self.fitter.misfit(self._forces(change.T @ self.moduli @ change))
            yield Explanation(("strain",), text, misfit)

    def general(self) -> Iterator[Explanation]:
        size = len(self.moduli)
        units = np.eye(size * size).reshape(-1, size, size)
        misfit, found = self.fitter.fit(np.array([*map(self._forces, units)]), self.moduli.ravel())
        found = found.reshape(size, size)
        gaps = np.abs(found - self.moduli)
        entries = [
            f"D[{self._strains[i]}, {self._strains[j]}] is "
            f"{figure(round(found[i, j], 12) + 0, self.moduli[i, j])}, not {self.moduli[i, j]:.6g}"
            for i, j in np.argwhere(gaps > STANDS_OUT * gaps.max())
        ]
        text = f"The material matrix is wrong: {listed(entries, 3)}."
        # No material lacks all stiffness against one strain; B does not compute that strain.
        lost = [self._strains[i] for i in range(size) if abs(found[i, i]) < SLIGHT**2 * gaps.max()]
        if lost and len(lost) < size:
            text = f"It has no stiffness against {listed(lost)}: B's row for it is wrong."
            yield Explanation(("strain", "constitutive"), text, misfit)
        yield Explanation(("constitutive", "strain"), text, misfit)
        text = (
            "The cell is mapped and integrated rightly, but the strains are not the symmetric "
            "gradient: a derivative sits in the wrong place of B, or has the wrong sign."
        )
        yield Explanation(("strain",), text, self.any_tensor())

    def poissons_ratio(self) -> float | None:
        """That of the isotropic material which gives the same forces, if one does."""
        lame, normal, shear = self.physics.terms(self.material, self._dimension).values()
        columns = np.array([self._forces(lame.matrix), self._forces(normal.matrix + shear.matrix)])
        misfit, (first, second) = self.fitter.fit(columns)
        plane = isinstance(self.physics.law, IsotropicElasticity) and self.physics.law.plane_stress
        return (
            float(first / (first * (1 if plane else 2) + 2 * second))
            if self.fitter.exact(misfit)
            else None
        )

    def any_tensor(self) -> float:
        right = self._kinematics.tensor(self.moduli)
        units = np.eye(right.size).reshape(-1, *right.shape)
        return self.fitter.fit(np.array([*map(self._under, units)]), right.ravel())[0]

    def _changed_strains(self) -> Iterator[tuple[str, Floats]]:
        names, same = self._strains, np.eye(len(self._strains))
        what = "strain" if len(self._kinematics.unknowns) > 1 else "derivative"
        for row, name in enumerate(names):
            for factor, how in (
                (0, "is missing"),
                (-1, "has the wrong sign"),
                (0.5, "is halved"),
                (2, "is doubled"),
            ):
                yield f"The {name} {what} {how}.", same + np.diag((factor - 1) * same[row])
        for first, second in itertools.permutations(range(len(names)), 2):
            copied = same.copy()
            copied[first] = same[second]
            yield f"The {names[second]} {what} stands in for {names[first]}.", copied.copy()
            copied[second] = same[first]
            yield f"The {names[first]} and {names[second]} {what}s are swapped.", copied

    def _isotropic(self) -> Explanation:
        own, material = self.physics, self.material
        moduli, patterns = zip(*own.terms(material, self._dimension).values(), strict=True)
        true = np.array(moduli)
        misfit, found = self.fitter.fit(np.array([*map(self._forces, patterns)]), true)
        if not self.fitter.loaded:
            found = found * true[1] / found[1]
        gaps = np.abs(found / true - 1)
        changed = (gaps > NEAR_FIT * gaps.max()).tolist()
        ratio = found[2] / true[2]
        if changed == [False, False, True] and any(close(ratio, r) for r in (0.25, 0.5, 2, 4)):
            text = (
                f"The shear stiffness is {ratio:.4g} times the right one: tensor shear strain "
                "and engineering shear strain, which is twice as large, are confused, "
                "or the shear modulus is off by that factor."
            )
            return Explanation(("strain", "constitutive"), text, misfit)
        if abs(ratio) < SLIGHT:
            text = "It has no stiffness in shear: the derivatives in B's shear rows are misplaced."
            return Explanation(("strain",), text, misfit)
        for name in {"plane-stress", "plane-strain"} - {own.name}:
            if close(
                found,
                np.array([modulus for modulus, _ in physics(name).terms(material, 2).values()]),
            ):
                text = f"It has the moduli of {name}, not of {own.name}."
                return Explanation(("constitutive",), text.replace("plane-", "plane "), misfit)
        names = (
            "λ (the coupling of normal strains)",
            "μ in the normal stresses",
            "the shear modulus",
        )
        wrong = [
            f"{name} is {self._named(theirs, ours)}, not {self._named(ours, theirs)}"
            for name, theirs, ours, differs in zip(names, found, true, changed, strict=True)
            if differs
        ]
        return Explanation(("constitutive",), f"The moduli are wrong: {'; '.join(wrong)}.", misfit)

    def _named(self, value: float, beside: float) -> str:
        young, nu = self.material["E"], self.material["nu"]
        formulas = {
            "E": young,
            "E/2": young / 2,
            "E/(1 + ν)": young / (1 + nu),
            "E/(1 − ν)": young / (1 - nu),
            "E/(2(1 + ν))": young / (2 + 2 * nu),
            "E/(2(1 − ν))": young / (2 - 2 * nu),
            "Eν/(1 − ν²)": young * nu / (1 - nu**2),
            "Eν/((1 + ν)(1 − 2ν))": young * nu / (1 + nu) / (1 - 2 * nu),
        }
        known = [f" = {text}" for text, number in formulas.items() if close(value, number)]
        return figure(round(value, 12) + 0, beside) + "".join(
            known if not close(value, beside) else ()
        )
