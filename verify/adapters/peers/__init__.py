"""Adapters for released codes: a package for each code, and the modules that they share.

This table can be read without importing any of them.
"""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass, replace
from importlib.util import find_spec


@dataclass(frozen=True)
class Peer:
    name: str
    """For `--adapter`."""
    description: str
    install: str
    package: str | None = None
    """What Python imports."""
    distribution: str | None = None
    program: str | None = None
    """What is run, if the code is not a Python package."""
    digits: int | None = None
    loads: str | None = None
    python: str | None = None
    """The interpreter that usually has the package, for when this one does not."""
    structures: bool = False
    """Whether its adapter knows of trusses, beams, plates and shells, and so may be asked."""
    variant: str | None = None
    """The adapter's package and class, if not the class `Adapter` in the package of its name."""

    @property
    def reference(self) -> str:
        """Its adapter, as `package.module:object`."""
        return f"{__name__}.{self.variant or self.name.replace('-', '_') + ':Adapter'}"

    @property
    def executable(self) -> str | None:
        """The program named by a variable such as FEMVERIFY_CCX, or else the one on the PATH."""
        if self.program is None:
            return None
        found = shutil.which(os.environ.get(f"FEMVERIFY_{self.program.upper()}", self.program))
        return found and os.path.abspath(found)  # noqa: PTH100 (a link's name can matter)

    @property
    def interpreter(self) -> str | None:
        """The Python that runs its adapter unless `--python` names one. None for this one."""
        return self.python if self.python and not find_spec(str(self.package)) else None

    @property
    def available(self) -> bool:
        if python := self.interpreter:
            return bool(_printed(python, _HAS_PACKAGE, str(self.package)))
        return bool(find_spec(self.package) if self.package else self.executable)

    def version(self, python: str | None = None) -> str | None:
        """None if the code is not installed, or does not say."""
        from importlib import metadata

        if (python := python or self.interpreter) and self.distribution:
            return _printed(python, _VERSION, self.distribution)
        try:
            if self.distribution:
                return metadata.version(self.distribution)
            if program := self.executable:
                said = subprocess.run(
                    [program, "-v"], stdin=subprocess.DEVNULL, capture_output=True, timeout=30
                )
                found = re.search(rb"\d+(\.\d+)+", said.stdout)
                return found[0].decode() if found else None
        except (metadata.PackageNotFoundError, OSError, subprocess.TimeoutExpired):
            pass
        return None


_HAS_PACKAGE = "import importlib.util as u, sys; print(u.find_spec(sys.argv[1]).name)"
_VERSION = "import importlib.metadata as m, sys; print(m.version(sys.argv[1]))"


def _printed(python: str, code: str, argument: str) -> str | None:
    """By another interpreter. None if it fails."""
    try:
        said = subprocess.run(
            [python, "-c", code, argument], input="", capture_output=True, text=True, timeout=30
        )
    except (OSError, subprocess.TimeoutExpired):
        return None
    return None if said.returncode else said.stdout.strip()


_KRATOS = Peer(
    "kratos",
    "Kratos: its small-displacement, truss and Laplacian elements, and its load conditions",
    "pip install KratosStructuralMechanicsApplication KratosConvectionDiffusionApplication "
    "KratosLinearSolversApplication",
    package="KratosMultiphysics",
    distribution="KratosMultiphysics",
)

_OPENSEES = Peer(
    "opensees",
    "OpenSeesPy: its continuum elements, with forces at nodes, and its members and shells",
    "pip install openseespy (on Debian also: apt install libblas3 liblapack3)",
    package="openseespy",
    distribution="openseespy",
    loads="nodal",
    structures=True,
)

PEERS = {
    peer.name: peer
    for peer in (
        Peer(
            "scikit-fem",
            "scikit-fem: its rules, elements, forms and loads",
            "pip install scikit-fem",
            package="skfem",
            distribution="scikit-fem",
        ),
        Peer(
            "felupe",
            "FElupe: its rules, elements, regions, solid bodies and loads",
            "pip install felupe",
            package="felupe",
            distribution="felupe",
        ),
        Peer(
            "ngsolve",
            "NGSolve: its rules, H1 spaces, forms and loads",
            "pip install ngsolve",
            package="ngsolve",
            distribution="ngsolve",
        ),
        _OPENSEES,
        replace(
            _OPENSEES,
            name="opensees-timoshenko",
            variant="opensees:TimoshenkoAdapter",
            description="OpenSeesPy: its ElasticTimoshenkoBeam",
        ),
        replace(
            _OPENSEES,
            name="opensees-dkg",
            variant="opensees:DkgAdapter",
            description="OpenSeesPy: its ShellDKGT and ShellDKGQ",
        ),
        replace(
            _OPENSEES,
            name="opensees-asd",
            variant="opensees:AsdAdapter",
            description="OpenSeesPy: its ASDShellT3 and ASDShellQ4",
        ),
        Peer(
            "pynite",
            "PyNite: its frame members and quadrilaterals, with their loads and results",
            "pip install PyNiteFEA",
            package="Pynite",
            distribution="PyNiteFEA",
            structures=True,
        ),
        Peer(
            "calculix",
            "CalculiX: an input deck for ccx, with forces at nodes",
            "apt install calculix-ccx (or set FEMVERIFY_CCX to the path of ccx)",
            program="ccx",
            digits=7,
            loads="nodal",
            structures=True,
        ),
        _KRATOS,
        replace(
            _KRATOS,
            name="kratos-total-lagrangian",
            variant="kratos:TotalLagrangian",
            description="Kratos: the tangents of its total Lagrangian elements, at rest",
        ),
        replace(
            _KRATOS,
            name="kratos-updated-lagrangian",
            variant="kratos:UpdatedLagrangian",
            description="Kratos: the tangents of its updated Lagrangian elements, at rest",
        ),
        Peer(
            "mfem",
            "MFEM: its rules, H1 elements, curved meshes and integrators",
            "pip install mfem",
            package="mfem",
            distribution="mfem",
        ),
        Peer(
            "sfepy",
            "SfePy: its rules, fields, terms and loads, on straight cells",
            "pip install sfepy, with scikit-build<0.19 as a build constraint",
            package="sfepy",
            distribution="sfepy",
        ),
        Peer(
            "fenicsx",
            "FEniCSx: Basix's rules and elements, compiled forms, and DOLFINx's assembly",
            "apt install python3-dolfinx (or name an interpreter that has it with --python)",
            package="dolfinx",
            distribution="fenics-dolfinx",
            python="/usr/bin/python3",
        ),
    )
}
