"""The manual's code blocks. A `text` block straight after an `sh` block is what that prints."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def text(page):
    return (ROOT / page).read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text(page), re.DOTALL)


def steps(page):
    """Each block of commands, with the output that the page shows for it, if any."""
    return re.findall(r"```sh\n([^`]*)```(?:\n\n```text\n(.*?)```)?", text(page), re.DOTALL)


def not_printed(shown, printed):
    """The first piece of `shown` that `printed` lacks, in order. `…` stands for a cut."""
    rest = " ".join(printed.split())
    for piece in re.split("[…\n]", shown):
        if piece := " ".join(piece.split()):
            _, found, rest = rest.partition(piece)
            if not found:
                return piece
    return None
