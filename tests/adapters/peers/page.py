"""What the pages on released codes claim."""

import re
import subprocess
import sys
from pathlib import Path

from benchmarks import peers as matrix
from benchmarks import peers_features
from verify.adapters.peers import PEERS
from verify.elements.lagrange import ELEMENTS

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs/peers/results.md").read_text(encoding="utf-8")
SCRIPTS = ROOT / "benchmarks/findings"
SHOWN = {
    script: shown
    for each in (ROOT / "docs/peers-structures.md", *(ROOT / "docs/peers").glob("*.md"))
    for script, shown in re.findall(
        r"```console\n\$ \w+ benchmarks/findings/(.*)\n([^`]*)```", each.read_text("utf-8")
    )
}
"""What the script of each finding prints, by its path in SCRIPTS."""


def scripts(peers):
    """Those of the findings in these codes."""
    return sorted(each for each in SHOWN if each.split("/")[0] in peers)


def printed(script, folder):
    program = "sh" if script.endswith(".sh") else sys.executable
    return subprocess.check_output([program, SCRIPTS / script], cwd=folder, text=True)


def table(peers):
    """The known matrix, for the installed versions."""
    rows = [["Element", *(f"{peer} {PEERS[peer].version()}" for peer in peers)]]
    rows += [["---"] * len(rows[0])]
    rows += [
        [name, *(matrix.marked(peer, name, matrix.expected(peer, name)) for peer in peers)]
        for name in ELEMENTS
    ]
    return _written(rows)


def features_table():
    rows = [
        ["Adapter", "On", *peers_features.FEATURES],
        ["---"] * (2 + len(peers_features.FEATURES)),
    ]
    rows += [
        [row[0], " ".join(row[1:]), *peers_features.expected(*row)]
        for row in peers_features.LACKING
    ]
    return _written(rows)


def _written(rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)
