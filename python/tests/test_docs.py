"""The Python blocks of the manual run, and print what it says."""

import contextlib
import os
import re
import shutil
from pathlib import Path

import pytest

import tqs
from tqs import _process

DOCS = Path(os.environ.get("TQS_DOCS") or Path(__file__).resolve().parent.parent.parent / "docs")
BLOCK = re.compile(r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.M | re.S)
README = DOCS.parent / "README.md"

pytestmark = pytest.mark.skipif(not (DOCS / "python.md").exists(), reason="set TQS_DOCS to the folder docs")


def pages():
    return [page for page in [README, *sorted(DOCS.glob("*.md"))]
            if page.exists() and BLOCK.search(page.read_text("utf-8"))]


@pytest.mark.parametrize("page, on_workers", [(page, False) for page in pages()] + [(README, True)],
                         ids=lambda value: getattr(value, "name", value))
def test_page(page, on_workers, three_workers, tmp_path, monkeypatch, capsys):
    text, names = page.read_text("utf-8").replace("127.0.0.1:7946", three_workers), {}
    if "import networkx" in text:
        pytest.importorskip("networkx")
    shutil.copytree(DOCS.parent / "examples" / "data", tmp_path / "examples" / "data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", os.path.dirname(_process.program()), prepend=os.pathsep)
    with tqs.connect(three_workers, workers=3) if on_workers else contextlib.nullcontext():
        for code, printed in BLOCK.findall(text):
            exec(compile(code, page.name, "exec"), names)
            got = capsys.readouterr().out
            assert not printed or got == printed
