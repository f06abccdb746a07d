"""Runs the programs that were written against each release. CTest runs the C++ ones."""

import hashlib
import os
import sys
from pathlib import Path

import pytest

from helpers import BUILD, run

HERE = Path(__file__).parent


@pytest.mark.parametrize("program", sorted(path.name for path in HERE.glob("api_*.py")))
def test_the_python_program(program):
    run(sys.executable, HERE / program)


@pytest.mark.parametrize("script", sorted(path.name for path in HERE.glob("commands_*.sh")))
def test_the_commands(script):
    run("bash", HERE / script, env=os.environ | {"PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"})


def test_they_were_never_edited():
    sums = dict(line.split()[::-1] for line in (HERE / "SHA256SUMS").read_text().splitlines())
    programs = [*HERE.glob("api_*"), *HERE.glob("commands_*")]
    assert sums == {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in programs}
