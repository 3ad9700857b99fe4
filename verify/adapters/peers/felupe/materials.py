"""FElupe's constitutive materials, with each path as one point.

`--model` is a class and its keywords: "NeoHooke mu=1 bulk=5". Lists have commas: "G=1,2,3".
"""

from typing import Any

import felupe
import numpy as np

from verify.arrays import Floats
from verify.errors import listed
from verify.physics.tensors import strain_tensors, stress_vectors
from verify.protocol.message import Message

SMALL = {
    "LinearElasticPlasticIsotropicHardening": "E=199e3 nu=0.29 sy=250 K=1200",
    "LinearElastic": "E=199e3 nu=0.29",
    "LinearElasticTensorNotation": "E=199e3 nu=0.29",
    "LinearElasticOrthotropic": "E=141e3,9.7e3,8.9e3 nu=0.31,0.44,0.017 G=5.9e3,3.1e3,5.2e3",
}
FINITE = {
    "NeoHooke": "mu=0.83 bulk=19",
    "NeoHookeCompressible": "mu=0.83 lmbda=7.1",
    "LinearElasticLargeStrain": "E=2.3 nu=0.37",
    "OgdenRoxburgh": "mu=0.83 bulk=19 r=2.7 m=0.6 beta=0.13",
}
"""Parameters for a material that is named alone. The first of each table is the default."""


def material(request: Message) -> dict[str, Any]:
    if request.get("stress_state") == "plane-stress":
        raise NotImplementedError("the FElupe adapter has no material for plane stress")
    small = "strains" in request
    made = _made(request.get("model"), small)
    deformations = np.eye(3) + strain_tensors(request.strains) if small else request.deformations
    count = len(deformations)
    state = np.zeros((*made.x[-1].shape, 1, count))
    answers = []
    for step in deformations.transpose(1, 2, 3, 0)[:, :, :, None]:
        # Copies, because it may work in place.
        [tangent] = made.hessian([step.copy(), state.copy()])
        nominal, state = made.gradient([step.copy(), state.copy()])
        answers.append((_by_path(nominal, count), _by_path(tangent, count)))
    stresses, tangents = (np.stack(each, axis=1) for each in zip(*answers, strict=True))
    if small:
        columns = np.moveaxis(stress_vectors(tangents + tangents.mT) / 2, -1, 2)
        return {"stresses": stress_vectors(stresses), "tangents": stress_vectors(columns).mT}
    cauchy = stresses @ deformations.swapaxes(2, 3) / np.linalg.det(deformations)[..., None, None]
    return {"stresses": stress_vectors(cauchy), "tangents": tangents, "tangent_kind": "dP/dF"}


def _by_path(array: Floats, count: int) -> Floats:
    """From [..., 1, p], where a constant may have 1 for p, to [p, ...]."""
    return np.moveaxis(np.broadcast_to(array, (*array.shape[:-1], count))[..., 0, :], -1, 0).copy()


def _made(model: str | None, small: bool) -> Any:
    table, other = (SMALL, FINITE) if small else (FINITE, SMALL)
    name, *words = (model or next(iter(table))).split()
    if name in other:
        raise NotImplementedError(f"{name} needs --kinematics {'finite' if small else 'small'}")
    if name not in table:
        raise NotImplementedError(f"the FElupe adapter has only {listed([*SMALL, *FINITE])}")
    keywords = dict(word.partition("=")[::2] for word in table[name].split())
    given = dict(word.partition("=")[::2] for word in words)
    try:
        lists = {key: list(map(float, text.split(","))) for key, text in (keywords | given).items()}
    except ValueError:
        lists = {}
    if lists.keys() != keywords.keys():
        raise NotImplementedError(f"give its parameters as in `{name} {table[name]}`")
    values = {key: each if len(each) > 1 else each[0] for key, each in lists.items()}
    if name == "OgdenRoxburgh":
        rubber = felupe.NeoHooke(mu=values.pop("mu"), bulk=values.pop("bulk"))
        return felupe.OgdenRoxburgh(rubber, **values)
    return getattr(felupe.constitution, name)(**values)
