"""The nearest to JetPack 4.6 that can be had on x86: a build by GCC 8.5 and nvcc 12.0, and CUDA 10.2's libraries."""

import json
import os
import re
import struct
import sys
from pathlib import Path

import numpy as np
import pytest

from helpers import BUILD, CLI, OFFICE, ROOT, assert_close, cli, real_maps, run

TOOLS = ROOT / "build/conda/gcc8_cuda12/bin"
CUDA_10 = ROOT / "build/conda/cuda10/lib"
KERNEL_FILES = sorted(ROOT.glob("cuda/**/*_kernels.cu"))


def nvrtc(source, **options):
    command = [sys.executable, Path(__file__).with_name("nvrtc.py"), source]
    includes = [f"-I{ROOT / folder}" for folder in (".", "host", "include")]
    return run(*command, *includes, env=os.environ | {"LD_LIBRARY_PATH": str(CUDA_10)}, **options)


def symbols(*arguments):
    return {line.split()[-1].split("@")[0] for line in run("nm", *arguments).stdout.splitlines() if " " in line}


def test_it_was_built_by_the_old_compilers_with_the_kernels_as_cpp14():
    commands = json.loads((BUILD / "compile_commands.json").read_text())
    for entry in commands:
        version, flag = ("release 12.0", "-std=c++14") if entry["file"].endswith(".cu") else (" 8.5.0", "-std=c++17")
        words = entry["command"].split()
        assert version in run(words[0], "--version").stdout
        assert flag in words
    assert {str(path) for path in KERNEL_FILES} <= {entry["file"] for entry in commands}


def test_the_command_holds_machine_code_for_the_tx2():
    run("objcopy", "--only-section=.nv_fatbin", "-O", "binary", CLI, "fatbin")
    code = Path("fatbin").read_bytes()
    # Each kernel file is an ELF image for EM_CUDA, whose flags begin with the architecture.
    images = [found.start() for found in re.finditer(b"\x7fELF", code)]
    assert len(images) >= len(KERNEL_FILES)
    assert {(struct.unpack_from("<H", code, at + 18)[0], code[at + 48]) for at in images} == {(190, 62)}
    assert "has no CUDA back end" not in cli("info").stdout


def test_the_self_test_passes_on_vector_kernels():
    cpu = json.loads(cli("selftest --json").stdout)["backends"][0]
    assert cpu["passed"]
    if " avx2 " in Path("/proc/cpuinfo").read_text():
        assert cpu["device"].startswith("AVX")


@pytest.mark.parametrize("real", [False, True])
def test_a_heat_map_has_the_values_of_the_reference(real):
    path = real_maps() / "2d_rangemi_building31/building_31_incomplete.yaml" if real else OFFICE
    assert "on the cpu back end" in cli(f"heatmap {path} --method sweep -o fast.npy -o fast.png").stderr
    cli(f"heatmap {path} --method sweep --backend reference --stride 16 -o reference.npy")
    assert np.load("reference.npy").max() > 1
    assert_close(np.load("fast.npy")[::16, ::16], np.load("reference.npy"))


def test_cuda_10_compiles_every_kernel():
    kernels = 0
    for source in KERNEL_FILES:
        ptx = nvrtc(source).stdout
        assert "release 10.2" in ptx
        Path("kernels.ptx").write_text(ptx)
        kernels += run(TOOLS / "ptxas", "-v", "-arch=sm_62", "kernels.ptx").stderr.count("Compiling entry function")
    assert kernels == 58  # as many as the self-test runs


@pytest.mark.parametrize("line", ["*x = __reduce_add_sync(~0U, *x);", "auto [a] = One{*x};"])
def test_cuda_10_refuses_what_is_newer(line):
    Path("new.cu").write_text(f"struct One {{ int a; }};\n__global__ void kernel(int* x) {{ {line} }}\n")
    assert "new.cu(2): error" in nvrtc(Path("new.cu").resolve(), status=1).stderr


def test_cuda_10_exports_every_call_that_we_make():
    # Thrust's calls are its own affair: each toolkit brings its own.
    objects = [path for path in (BUILD / "cuda").rglob("*.o") if path.name != "algorithms.cu.o"]
    # CUDA 12's header renames a call whose struct has grown.
    called = {name.removesuffix("_v2") for name in symbols("-u", *objects) if name.startswith("cuda")}
    exported = symbols("-D", "--defined-only", CUDA_10 / "libcudart.so.10.2")
    assert {"cudaLaunchKernel", "cudaMallocManaged"} <= called <= exported
    assert "cudaMallocAsync" not in exported
