"""The manual's examples, and what the package promises of itself."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import adepbx
from adepbx._options import Options

ROOT = Path(__file__).parents[2]


def examples():
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
        blocks = re.findall(r"^```python\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
        for number, block in enumerate(blocks, 1):
            yield pytest.param(block, id=f"{page.name}-{number}")


@pytest.mark.parametrize("source", list(examples()))
def test_an_example_runs_by_itself(source, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(source, {"__name__": "__main__"})


def test_every_option_is_read_and_documented():
    options = Options.__annotations__
    assert adepbx.AskTell([(0, 1)], **dict.fromkeys(options)).ask().shape[1] == 1
    manual = (ROOT / "docs/python.md").read_text()
    assert [name for name in options if f"`{name}`" not in manual] == []
    assert [name for name in options if f" {name}: " not in adepbx.minimize.__doc__] == []


def test_the_version_is_the_librarys():
    manifest = tomllib.loads((ROOT / "Cargo.toml").read_text())
    assert adepbx.__version__ == manifest["workspace"]["package"]["version"]


def test_scipy_is_imported_only_when_it_is_needed():
    script = "import sys, adepbx; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
