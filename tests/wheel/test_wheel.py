"""The wheels in dist/, installed into new environments outside the checkout. `./run test wheel` builds them."""

import os
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from helpers import ROOT, assert_close, code_blocks, run

CONDA = ROOT / "build/conda"
OLDEST, NEWEST = "3.9", "3.15"
VERSION = ElementTree.parse(ROOT / "package.xml").find("version").text


class Installed:
    """An environment whose PATH has nothing else, so there is no compiler."""

    def __init__(self, folder, version):
        run(CONDA / f"python{version}/bin/python", "-m", "venv", folder)
        self.python = folder / "bin/python"
        self.variables = {"PATH": str(folder / "bin")}
        network = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        options = ["--only-binary", ":all:", "--find-links", ROOT / "dist"]
        run(self.python, "-m", "pip", "install", *options, "numpy", env=network | self.variables)
        self.run("python", "-m", "pip", "install", *options, "--no-index", f"fsmi=={VERSION}")
        (self.module,) = folder.glob("lib/python3.*/site-packages/fsmi/_core*.so")

    def run(self, *command, **options):
        return run(*command, env=self.variables, **options)


@pytest.fixture(scope="module")
def environments(tmp_path_factory):
    return {version: Installed(tmp_path_factory.mktemp("environment"), version) for version in (OLDEST, NEWEST)}


@pytest.fixture(params=[OLDEST, NEWEST])
def installed(request, environments):
    return environments[request.param]


def test_the_readmes_commands_and_python(installed):
    lines = [line for block in code_blocks("README.md", "sh") for line in block.splitlines() if line[:5] == "fsmi "]
    assert "note" not in installed.run("/bin/sh", "-ec", "\n".join(lines)).stderr
    assert Image.open("goal.png").width > 1000
    assert installed.run("python", "-c", "\n".join(code_blocks("README.md", "python"))).stdout


def test_the_programs_of_earlier_releases(installed):
    for program in ROOT.glob("tests/released/api_*.py"):
        installed.run("python", program)


def test_the_command_and_the_module_have_the_version_and_cuda(installed):
    assert installed.run("python", "-m", "fsmi", "--version").stdout == f"fsmi {VERSION}\n"
    assert "has no CUDA back end" not in installed.run("fsmi", "info").stdout
    assert "cpu" in installed.run("fsmi", "selftest").stdout
    assert "missing.yaml" in installed.run("fsmi", "info", "missing.yaml", status=2).stderr


def test_jpeg_maps_are_read(installed):
    assert "JPEG" in installed.run("fsmi", "info", ROOT / "tests/cases/odd_maps/jpeg.yaml").stderr


def test_it_needs_no_library_of_the_systems_but_glibc(installed):
    found = re.findall(r"(\S+) => (\S+)", run("ldd", installed.module).stdout)
    outside = {name.split(".")[0] for name, path in found if "fsmi.libs" not in path}
    assert "libc" in outside and outside <= {"libc", "libm", "libdl", "librt", "libpthread"}


def test_it_runs_on_glibc_2_17(environments):
    installed, glibc = environments[OLDEST], CONDA / "wheel/x86_64-conda-linux-gnu/sysroot/lib64"
    python = shutil.copy(installed.python, installed.python.with_name("old_python"))
    run(ROOT / "build/venv/bin/patchelf", "--set-interpreter", glibc / "ld-linux-x86-64.so.2", python)
    variables = {"LD_LIBRARY_PATH": f"{glibc}:{CONDA}/wheel/lib"}  # NumPy needs a libstdc++
    program = "import os, fsmi; print(os.confstr('CS_GNU_LIBC_VERSION'), len(fsmi.goals(fsmi.sample_map(), [2, 1])))"
    assert run(python, "-c", program, env=variables).stdout == "glibc 2.17 1\n"


@pytest.mark.parametrize(("processor", "simd"), [("Nehalem", "SSE2"), ("Westmere", "SSE4"), ("Haswell", "AVX2")])
def test_each_processor_gets_its_instruction_set(environments, processor, simd):
    program = """import fsmi, numpy, sys
grid = fsmi.sample_map()
poses = grid.free_poses(20)
values = [fsmi.heatmap(grid, beams=7, method=method, backend=sys.argv[1], window=(80, 140, 50, 40)).ravel()
          for method in ("sweep", "cast")]
numpy.save(sys.argv[1], numpy.concatenate([*values, fsmi.score(grid, poses, beams=30, backend=sys.argv[1])]))
print(fsmi.system_info().simd)"""
    installed = environments[OLDEST]
    emulator = [shutil.which("qemu-x86_64"), "-cpu", processor]
    assert installed.run(*emulator, installed.python, "-c", program, "cpu").stdout == f"{simd}\n"
    installed.run("python", "-c", program, "reference")
    assert_close(np.load("cpu.npy"), np.load("reference.npy"))
    assert np.load("cpu.npy").max() > 0.1


def test_it_has_code_for_avx_512_which_qemu_cannot_run(installed):
    run("sh", "-c", 'objdump -d "$0" | grep -q zmm', installed.module)


def test_it_carries_the_licences_of_what_it_holds(installed):
    (licences,) = installed.module.parent.parent.glob("fsmi-*.dist-info/licenses")
    assert {"LICENSE", "libpng", "nanobind", "gcc"} <= {Path(path).name for path in licences.iterdir()}
