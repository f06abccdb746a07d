#!/usr/bin/env python3
"""Compiles the CUDA kernels for two Jetsons, and holds the compiler's report to their limits.

Newer toolkits have dropped the TX2's sm_62, so it is checked in two ways. Clang compiles all device code for
it as C++14, against Thrust 1.x. And nvcc's PTX, relabelled as CUDA 10.2's, is assembled for it by CUDA 11's
ptxas (the wheel nvidia-cuda-nvcc-cu11), which gives the registers and spills.
"""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OLD_PTXAS = Path(sysconfig.get_path("purelib")) / "nvidia/cuda_nvcc/bin/ptxas"
THREADS_IN_MULTIPROCESSOR = {62: 2048, 87: 1536}
REGISTERS_IN_MULTIPROCESSOR = 65536
BLOCK_THREADS = 128


@dataclass(frozen=True)
class Kernel:
    name: str
    architecture: int
    registers: int
    local_bytes: int  # stack and spills

    @property
    def occupancy(self) -> float:
        block_registers = -(-self.registers // 8) * 8 * BLOCK_THREADS
        threads = REGISTERS_IN_MULTIPROCESSOR // block_registers * BLOCK_THREADS
        return min(1.0, threads / THREADS_IN_MULTIPROCESSOR[self.architecture])

    @property
    def is_hot(self) -> bool:
        """Version 0 is for noise that reaches beyond 8 cells, and keeps its taps in memory by design."""
        return "<0" not in self.name


def run(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{command[0]} failed:\n{(done.stdout + done.stderr)[-4000:]}")
    return done.stdout + done.stderr


def includes(source: Path) -> list[str]:
    root = next(folder.parent for folder in source.parents if folder.name == "cuda")
    return [f"-I{root / folder}" for folder in (".", "host", "include")]


def toolkit() -> Path:
    """Asks nvcc, since the one on the PATH may be a script that starts the real one."""
    if not shutil.which("nvcc"):
        sys.exit("nvcc is not on the PATH")
    folder = re.findall(r"^#\$ _HERE_=(.*)$", run("nvcc", "--dryrun", "-E", "-x", "cu", os.devnull), re.MULTILINE)[0]
    return Path(folder).resolve().parent


def compile_with_clang(source: Path, ptx: Path) -> None:
    run(
        *("clang++-14", "-x", "cuda", "--cuda-device-only", "--cuda-gpu-arch=sm_62", "-std=c++14", "-O3"),
        *(f"--cuda-path={toolkit()}", "-Wno-unknown-cuda-version", "-Werror=c++17-extensions"),
        *("-fgpu-flush-denormals-to-zero", "-D__CLANG_CUDA_TEXTURE_INTRINSICS_H__", f"-I{ptx.parent / 'stubs'}"),
        *(*includes(source), "-S", str(source), "-o", str(ptx)),
    )


def assemble(source: Path, architecture: int, cubin: Path) -> str:
    """Returns the assembler's report."""
    ptx = cubin.with_suffix(".ptx")
    target = f"-arch=sm_{max(architecture, 75)}"
    run(toolkit() / "bin/nvcc", "-std=c++14", target, "-ftz=true", *includes(source), "-ptx", source, "-o", ptx)
    if re.search(r"\.f64\b", ptx.read_text()):
        sys.exit(f"{source.name} has FP64 instructions")
    if architecture == 62:
        ptx.write_text(re.sub(r"\.version .*\n\.target .*", ".version 6.5\n.target sm_62", ptx.read_text()))
    ptxas = OLD_PTXAS if architecture == 62 else toolkit() / "bin/ptxas"
    return run(ptxas, "-v", f"-arch=sm_{architecture}", ptx, "-o", cubin)


def kernels_of(source: Path, architecture: int, folder: Path) -> list[Kernel]:
    cubin = folder / f"{source.stem}_{architecture}.cubin"
    if architecture == 62:
        compile_with_clang(source, cubin.with_suffix(".ptx"))
    if not source.stem.endswith("_kernels"):
        return []  # Thrust's own
    report = assemble(source, architecture, cubin)
    pattern = r"entry function '(\w+)'.*?(\d+) bytes stack frame, (\d+) bytes spill stores.*?Used (\d+) registers"
    kernels = []
    for symbol, stack, spills, registers in re.findall(pattern, report, re.DOTALL):
        name = re.findall(r"\w+_kernel(?:<.*?>)?(?=\()", run("c++filt", symbol).replace("fsmi::detail::", ""))[0]
        kernels.append(Kernel(name, architecture, int(registers), int(stack) + int(spills)))
    if not kernels:
        sys.exit(f"found no kernel in the report on {source.name}:\n{report}")
    return kernels


def main() -> int:
    if shutil.which("nvcc") is None:
        print("kernel report: skipped, since nvcc is not on the PATH")
        return 0
    jobs = [(source, 62) for source in sorted(ROOT.glob("cuda/**/*.cu"))]
    jobs += [(source, 87) for source in sorted(ROOT.glob("cuda/**/*_kernels.cu"))]
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(2) as pool:
        stubs = Path(name) / "stubs"
        stubs.mkdir()
        (stubs / "texture_fetch_functions.h").touch()  # clang 14 asks for it, and CUDA 12 dropped it
        for library in ("thrust", "cub"):
            (stubs / library).symlink_to(f"/usr/include/{library}")
        reports = list(pool.map(lambda job: kernels_of(job[0], job[1], Path(name)), jobs))

    failed = 0
    print(f"{'kernel':42} target registers local bytes occupancy")
    for kernel in sorted((k for report in reports for k in report), key=lambda k: (k.name, k.architecture)):
        bad = kernel.occupancy < 0.5 or (kernel.is_hot and kernel.local_bytes > 0)
        failed += bad
        figures = f"{kernel.registers:9} {kernel.local_bytes:11} {kernel.occupancy:9.0%}"
        print(f"{kernel.name:42} sm_{kernel.architecture}  {figures}{'  FAILED' if bad else ''}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
