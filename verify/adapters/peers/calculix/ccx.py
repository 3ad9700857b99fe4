"""Run CalculiX's program on an input deck, and write and read numbers as it does."""

import os
import re
import subprocess
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from verify.adapters.peers import PEERS
from verify.arrays import Floats

CODE = "CalculiX"


def written(value: float) -> str:
    """ccx reads the first 20 characters of a number, and silently drops the rest."""
    return f"{value:.12e}"


def line(numbers: Iterable[float]) -> str:
    return ", ".join(map(written, numbers))


def node_cards(nodes: Floats) -> list[str]:
    return ["*NODE, NSET=NALL", *(f"{n}, {line(each)}" for n, each in enumerate(nodes, start=1))]


def read(text: str) -> float:
    """Fortran leaves out the E of an exponent with three digits."""
    return float(re.sub(r"(?<=\d)(?=[+-]\d)", "E", text))


def run(deck: list[str], *suffixes: str) -> list[str]:
    with TemporaryDirectory() as folder:
        Path(folder, "job.inp").write_text("\n".join(deck) + "\n")
        done = subprocess.run(
            [str(PEERS["calculix"].executable), "-i", "job"],
            cwd=folder,
            env={"OMP_NUM_THREADS": "1", **os.environ},
            stdout=subprocess.PIPE,
            text=True,
            errors="replace",
        )
        # Some of its errors end with status 0.
        _, error, rest = done.stdout.partition("*ERROR")
        if error or done.returncode:
            said = " ".join((error + rest[:400] if error else done.stdout[-400:]).split())
            raise RuntimeError(f"ccx exited with status {done.returncode}: {said}")
        return [Path(folder, f"job.{suffix}").read_text() for suffix in suffixes]


def cell_matrices(model: list[str], suffix: str, cells: tuple[int, ...], components: int) -> Floats:
    """The stiffness (`sti`) or mass (`mas`) of each of these cells [e, n], which share no node."""
    step = ["*STEP", "*FREQUENCY, SOLVER=MATRIXSTORAGE", "*END STEP"]
    entries, unknowns = run([*model, *step], suffix, "dof")
    # A line of the second file is node.direction, and the first has the upper triangle.
    nodes, directions = np.array(unknowns.replace(".", " ").split(), int).reshape(-1, 2).T
    ours = components * (nodes - 1) + directions - 1
    table = np.array([read(each) for each in entries.split()]).reshape(-1, 3)
    rows, columns = ours[table[:, :2].astype(int).T - 1]
    size = components * cells[1]
    matrices = np.zeros((cells[0], size, size))
    matrices[rows // size, rows % size, columns % size] = table[:, 2]
    matrices[rows // size, columns % size, rows % size] = table[:, 2]
    return matrices
