import html
import io
import json
import os
import re
import subprocess

import numpy as np
import pytest
from PIL import Image

import verify
from tests.small_studies import small_study
from verify.report.plots import render
from verify.results.figures import Cells, Figure

# Added to a copy of the page, to report what the browser made of it.
PROBE = """<script>addEventListener("load", () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  document.body.textContent = JSON.stringify({
    verdicts: all("#verdicts tbody tr").map((row) => row.cells[0].innerText),
    headings: all("h2").map((heading) => heading.innerText),
    equations: all("section pre").map((block) => block.innerText),
    images: all("img").map((image) => image.naturalWidth),
    tables: all("table.numbers").length,
    scripts: all("script").length,
    fetched: performance.getEntriesByType("resource").length,
    overflows: document.documentElement.scrollWidth > innerWidth,
  });
});</script>"""


@pytest.mark.needs("chromium")
def test_the_page_in_a_browser(tmp_path):
    title = "<script>document.write('run')</script>"
    passing = small_study(tmp_path, "Small", title, name="good")
    failing = small_study(tmp_path, more="[expect]\nL2 = 3", name="wrong")
    verify.run(passing, failing, out=tmp_path / "report")
    alone = tmp_path / "alone.html"
    alone.write_bytes((tmp_path / "report/index.html").read_bytes() + PROBE.encode())
    flags = "headless disable-gpu no-first-run disable-background-networking dump-dom"
    flags += " disable-component-update disable-sync disable-quic window-size=700,900"
    flags += " no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    line = ["chromium", *(f"--{flag}" for flag in flags.split())]
    line += [f"--user-data-dir={tmp_path / 'profile'}", alone.as_uri()]
    dom = subprocess.run(line, capture_output=True, text=True, check=True, timeout=120).stdout
    seen = json.loads(html.unescape(re.search("<body>(.*)</body>", dom, re.DOTALL)[1]))
    assert seen["verdicts"] == ["fail", "pass"]
    assert title in seen["headings"][1]
    assert all("sin(2*x + y)" in equation for equation in seen["equations"])
    assert len(seen["images"]) == 4
    assert min(seen["images"]) > 500
    assert (seen["tables"], seen["scripts"], seen["fetched"]) == (2, 1, 0)
    assert not seen["overflows"]


@pytest.mark.parametrize("aspect", [0.6, 0.8, 1, 1.2, 1.5])
def test_no_title_is_cut_off_above_a_mesh(aspect):
    square = np.array([[[0, 0], [1, 0], [1, aspect], [0, aspect]]], dtype=float)
    panel = Cells(
        "Jacobian ratio", np.vstack([square, square]), np.array([0.5, np.nan]), "", (0, 1)
    )
    image = Image.open(io.BytesIO(render(Figure("", "", [panel, panel]))["png"]))
    assert np.asarray(image.convert("L"))[:12].min() > 240
