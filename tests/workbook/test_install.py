"""The project as a package: its dependencies, its layers, and an installed wheel."""

import os
import re
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pandas as pd
import pytest
import yaml
from conftest import ROOT
from packaging.requirements import Requirement

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_the_conda_environment_agrees_and_installs_relib():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    expected = [*PROJECT["dependencies"], "python" + PROJECT["requires-python"], "pip", "-e ."]
    assert sorted(conda + pip["pip"]) == sorted(expected)


def test_the_lock_file_covers_the_project():
    lock = (ROOT / "requirements.lock").read_text(encoding="utf-8")
    pins = dict(re.findall(r"^([\w-]+)==(\S+)", lock, re.MULTILINE))
    for requirement in map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["test"]):
        assert pins[requirement.name] in requirement.specifier
    assert "://" not in lock


@pytest.mark.parametrize(
    "module, absent",
    [
        ("relib", "matplotlib IPython nbformat pandas relib.structures"),
        ("relib.structures", "matplotlib IPython"),
        ("relib.report", "relib.structures"),
    ],
)
def test_layers(module, absent):
    loaded = subprocess.check_output([sys.executable, "-c", f"import sys, {module}; print(*sys.modules)"], text=True)
    assert module in loaded.split() and not set(absent.split()) & set(loaded.split())


def test_a_wheel_works_outside_the_checkout(tmp_path):
    """The new environment borrows this one's dependencies by path, which leaves out the editable relib."""
    settings = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONPATH": ""}

    def run(*command, cwd=tmp_path):
        done = subprocess.run(command, cwd=cwd, env=settings, capture_output=True)
        assert done.returncode == 0, done.stderr.decode(errors="replace")
        return done.stdout.decode()

    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    venv.create(tmp_path / "env")
    scripts = tmp_path / "env" / Path(sysconfig.get_path("scripts")).name
    run(sys.executable, "-m", "pip", "--python", tmp_path / "env", "install", "--no-deps", *tmp_path.glob("*.whl"))
    site = Path(run(scripts / "python", "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert str(site) in run(scripts / "python", "-c", "import relib; print(relib.__file__)")

    run(scripts / "relib", "build", "--out", "out dir")
    built, stored = tmp_path / "out dir", ROOT / "figures"
    assert {p.relative_to(built) for p in built.rglob("*.*")} == {p.relative_to(stored) for p in stored.rglob("*.*")}
    verdicts = [pd.read_csv(folder / "claims.csv", index_col="id").verdict for folder in (built, stored)]
    assert verdicts[0].equals(verdicts[1])
    run(scripts / "relib", "new", "copy")
    run(scripts / "relib", "html", cwd=tmp_path / "copy")
    assert len(list(tmp_path.glob("copy/html/*.html"))) == 8
