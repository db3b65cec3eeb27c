"""How the project is installed and tested."""

import os
import shutil
import signal
import subprocess
import sys
import tomllib

import pytest

from tests.support.machine import ROOT, program

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell and signals")


def make_venv(folder, **versions):
    """With only these interpreters to be found. Each says so when it is asked for a venv."""
    for name, minor in versions.items():
        (python := folder / name.replace("_", ".")).write_text(
            f"#!{sys.executable}\nimport sys\nsys.version_info = (3, {minor}, 0)\n"
            f"exec(sys.argv[2]) if sys.argv[1] == '-c' else print('made by 3.{minor}')\n"
        )
        python.chmod(0o755)
    shutil.copy(ROOT / "Makefile", folder)
    command = [program("make"), ".venv/bin/python"]
    return subprocess.run(
        command, cwd=folder, env={"PATH": str(folder)}, capture_output=True, text=True
    )


def test_make_takes_the_pythons_that_the_package_does(tmp_path):
    taken = [n for n in range(9, 18) if make_venv(tmp_path, python3=n).returncode == 0]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert project["requires-python"] == f">=3.{taken[0]},<3.{taken[-1] + 1}"
    assert f"Python 3.{taken[0]} to 3.{taken[-1]}" in (ROOT / "README.md").read_text("utf-8")


def test_make_looks_past_a_python_that_is_too_new(tmp_path):
    refused = make_venv(tmp_path, python3=15)
    assert (refused.returncode, "OR-Tools has no wheel" in refused.stderr) == (2, True)
    assert make_venv(tmp_path, python3=15, python3_12=12).stdout == "made by 3.12\n"


def test_ctrl_c_reaches_a_child():
    child = subprocess.run([sys.executable, "-c", "import signal; signal.raise_signal(2)"])
    assert child.returncode == -signal.SIGINT


def test_it_does_so_too_where_the_tests_run_in_the_background_of_a_script():
    test = f"{__file__}::{test_ctrl_c_reaches_a_child.__name__}"
    command = [
        "sh",
        "-c",
        '"$0" -m pytest -p no:cacheprovider "$1" & wait $!',
        sys.executable,
        test,
    ]
    ran = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout
