"""The examples of docs/protocol.md run as typed."""

import re
import shlex
from pathlib import Path

PAGE = (Path(__file__).parents[2] / "docs/protocol.md").read_text("utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


SEND, CHECK = (shlex.split(line)[1:] for line in blocks("sh")[:2])


def test_the_request_gets_the_response_that_is_shown(femverify, tmp_path):
    request, response = blocks("json")
    (tmp_path / "request.json").write_text(request)
    assert femverify(*SEND).out == response


def test_the_adapter_passes(femverify, tmp_path):
    (tmp_path / "bar.py").write_text(*blocks("python"))
    assert femverify(*CHECK).status == 0
