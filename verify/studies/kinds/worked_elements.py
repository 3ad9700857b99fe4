"""`worked-elements`: the elements of a first course, the subject beside the oracle."""

from collections.abc import Iterator, Sequence

import numpy as np

from verify.adapters.subject import Subject
from verify.elements.lagrange import element
from verify.exact.integrals import stiffness
from verify.exact.numbers import written
from verify.protocol.failures import SubjectFailure, Unsupported, unanswered
from verify.results import Section, Table
from verify.results.figures import Curves, Figure, Guide, Series
from verify.studies.foundations import worked
from verify.studies.setup.gathering import observed, passed
from verify.studies.study import Context, Part, Study

_ALONG = np.linspace(-1, 1, 81)[:, None]
_SHOWN_DIGITS = 25


class WorkedElements(Study):
    def parts(self, context: Context) -> list[Part]:
        return [Part("values", _values, 0.1), Part("pictures", _pictures, 0.1)]

    def findings(self, section: Section) -> Iterator[str]:
        errors = observed(passed(section, ""))
        yield f"{len(errors)} hand-worked quantities agree with the oracle, to {max(errors):.1e}."


# A subject's nonsense may overflow. It fails its checks, which says enough.
@np.errstate(all="ignore")
def _values(subject: Subject) -> Section:
    checks, rows = [], []
    for what, quantity, _, compare in worked.WORKED:
        try:
            comparison = compare(subject)
        except (Unsupported, SubjectFailure) as error:
            checks.append(unanswered(quantity, what, error))
            continue
        checks.append(comparison.check(quantity, what, subject.settings.precision))
        found, exact = (np.asarray(each, float) for each in (comparison.found, comparison.exact))
        for entry in np.ndindex(found.shape):
            if sorted(entry) == list(entry):
                names = {"element": what, "quantity": quantity, "entry": ", ".join(map(str, entry))}
                rows.append({**names, "subject": found[entry], "oracle": exact[entry]})
    return Section(
        "values",
        equations=[
            *worked.CONVENTIONS,
            *(f"{what}:  {name} = {value}" for what, name, value, _ in worked.WORKED if value),
        ],
        checks=checks,
        tables=[Table.from_rows("Subject beside oracle", rows, "worked-elements"), _true_matrix()],
    )


def _true_matrix() -> Table:
    nodes = [["0"], ["1"], ["0.6"]]
    matrix = stiffness("line3", "bar", nodes, worked.MATERIAL, _SHOWN_DIGITS)
    rows = [
        {"entry": f"{i}, {j}", "3K/AE": written(matrix[i, j], _SHOWN_DIGITS)}
        for i, j in zip(*np.triu_indices(3), strict=True)
    ]
    return Table.from_rows("The true stiffness of line3 on 0, 0.6, 1", rows)


@np.errstate(all="ignore")
def _pictures(subject: Subject) -> Section:
    values, gradients = subject.shape(element("line3"), _ALONG)
    x, physical = values @ worked.UNEVEN, values @ worked.to_physical_lagrange(subject)
    parent = _ALONG[:, 0]
    functions = []
    for node, place in sorted(enumerate(worked.UNEVEN), key=lambda pair: pair[1]):
        functions.append(Series(f"node {place:g}, isoparametric", x, values[:, node], "line"))
        functions.append(
            Series(f"node {place:g}, Lagrange in x", (parent + 1) / 2, physical[:, node], "paired")
        )
    jacobians = [
        Series(f"middle node at {middle:g}", parent, gradients[..., 0] @ (0, 1, middle), "line")
        for middle in (0.5, 0.6, 0.75, 0.85)
    ]
    caption = "On nodes 0, 0.6 and 1, the isoparametric functions are not polynomials in x."
    figures = [Figure("functions", caption, [Curves("", "x", "N", functions)])]
    caption = "A line3 on [0, 1] folds once its middle node is more than h/4 from the centre."
    panel = Curves("", "ξ", "J", jacobians, guides=[Guide("J = 0", 0.0)])
    figures.append(Figure("jacobian", caption, [panel]))
    return Section("pictures", tables=[_coordinates(subject, worked.TWO)], figures=figures)


def _coordinates(subject: Subject, ends: Sequence[float]) -> Table:
    parent = _ALONG[::20]
    values = subject.shape(element("line2"), parent)[0]
    x = values @ ends
    columns = {"parent ξ": parent[:, 0], "local s": x - ends[0], "global x": x, "N₁": values[:, 0]}
    return Table(f"Three coordinates of a line2 from {ends[0]:g} to {ends[1]:g}", columns)


STUDY = WorkedElements
