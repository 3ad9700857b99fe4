"""Every threshold by which a plate or shell passes or fails, with its reason."""

from verify.checks.tolerances import PENALTY


def of_a_solution(precision: float) -> float:
    """The relative error of a patch's solution: what a sound penalty or iteration may leave, or
    twenty roundings, a choice that covers a displacement that is measured by a rotation."""
    return max(PENALTY, 20 * precision)


REFINED = 2e-4
"""A choice: how far a patch is shrunk, at the same thickness, to see whether a miss vanishes. False
shear goes with (cell size / thickness)², which is then 5e-7. Smaller cells would meet the guards
that codes have against collapsed ones."""

VANISHED = 1e-5
"""What may be left of a miss on such cells: twenty times that square, a choice."""

SHEAR_FACTORS = (2 / 3, 1.0)
"""A uniform shear stress gives 1, and any other distribution less. Published factors lie between
π²/12 and 1. A choice: 2/3 still passes, which matches the parabola's peak."""

RIGID_IN_SHEAR = 1e3
"""A choice: a shear factor above this, on cells far smaller than they are thick, is Kirchhoff's
constraint. That gives about 1e6."""

WEAK_DRILLING = 3e-3
"""A choice: a spring from a drilling rotation to the ground may be this share of G t times the
cell's area. The usual thousandth of a diagonal entry is 1e-4 of it, and the whole entry 1e-2 or
more."""

SEIZED = 0.5
"""A choice: a folded shell that loses this share of its deflection with a smaller modulus is held
by its drilling springs. A spring that follows the modulus changes nothing."""

NO_ENERGY = 1e-7
"""A choice: an eigenvalue of a matrix with a unit diagonal is zero below this. The softest true
mode of a small block has 1e-3, and hourglass control about 1e-5 or more."""

NEAR_MISS = 3e-3
"""A choice: on a parallelogram, formulations differ by percents, so a stiffness that is this near
to the exactly integrated one, and not equal to it, has a mistyped constant."""

WARPS = (2e-2, 2e-4)
"""Choices: a warp that meshes often have, as a share of the cell's size, and a hundredth of it."""

FALLS = 10
"""A miss that vanishes with the warp falls a hundredfold or more between the two, and any other
stays. A choice: the geometric middle."""


def tilt(warp: float) -> float:
    """The angle by which any plane that a code takes for a warped cell's may differ from ours.

    The steepest tangent plane of the cells that are sent slopes by 2.5 times the warp. A choice:
    twice that. Directions and centres may be off by this angle, and areas by its square.
    """
    return 5 * warp


NEAR_INTERPOLANT = 2
"""A choice: an error within this factor of the interpolant's shares its proven rate."""

SLOWEST = 1.5
"""Cures for locking may cost a quadratic cell its third order, and delay the second. A choice: a
rate that is nearer to 2 than to 1 is a note."""

LOCKED = 0.9
"""A choice: an element locks if a thin plate keeps less than this share of what a thick one
does."""

TOO_SOFT = 0.05
"""A choice: on the finest mesh, a thin plate may be this much too soft. Sound errors are 0.5 %."""

SHELL_THEORIES = 0.01
"""Shear, stretching and the choice of a theory change the arch's deflection by 0.4 %. A choice: a
little over twice that."""

LOAD_RULES = 0.05
"""A choice: on the meshes that take all loads at once, lumping changes the solution by up to 2 %,
and a load that is lost or overwritten by 20 % or more."""

SPECTRUM = 0.015
"""A choice: what an extrapolated eigenvalue may miss by, besides a third of its last step."""

RECOVERED = 1.05
"""A choice: resultants that are constant in a cell miss a linear field by its whole variation, and
any better recovery by less. Points in the wrong order miss it by 1.4 times that or more."""
