"""The thresholds of the checks of convection and constraints, each with its reason."""

from verify.arrays import EPSILON

ROUNDED_GAP = 30 * EPSILON
"""Elimination and multipliers meet a constraint to a rounding of each term. A gap above this may
be a penalty's."""

PENALTY_ECHO = 4
"""A choice: where a penalty lets a constraint open by some share of the solution, forces that are
worked out from that solution may be off by this many times the share."""

SAME_SOLUTION = 2e-4
"""A choice: a mesh that is cut and tied again must give the uncut one's solution to this. Errors
of solutions are residuals times the condition number, and a penalty's gap is 1e-5 of it. A load
that is lost at the cut moves the solution by percents."""


NEARLY_UNIFORM = 0.02
"""A choice: under weak convection a body's mean is within this of the value that a uniform one
would take. They differ by a fraction of the Biot number, and a lost reaction term doubles it."""

DROPPED = 1e-3
"""A choice: a constraint's small term was dropped if no more than this share of it shows. The
gaps of a penalty or an iteration would have to cancel three such terms to as many digits."""
