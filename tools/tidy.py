#!/usr/bin/env python3
"""Runs clang-tidy on every C++ and CUDA source, with the flags of the build in the given folder.

Most of clang-tidy's time goes into third-party headers, so sources are checked together, in a few translation units.
"""

from __future__ import annotations

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OWN_HEADERS = [f"-I{ROOT / folder}" for folder in ("tests", ".", "host", "include")]
# The kernels and the emulator are checked as the emulated GPU's test compiles them.
EMULATED = [f"-I{ROOT / 'tests/emulation'}", *OWN_HEADERS, "-DTHRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP"]
# Each top folder is one unit, but for these, which have heavy headers or names of their own.
OWN_UNITS = ("bench/count", "host/cli", "host/python", "host/ros", "tests/emulation", "tests/released")
# These define the same names as another source in their folder.
STAND_INS = ("cuda/absent.cpp", "tests/agreement/gpu_variants.cpp")


def sources_in(unit: Path) -> list[Path]:
    """CMake's unity files stand for the sources that they include."""
    if unit.parent.name != "Unity":
        return [unit]
    return [Path(source).resolve() for source in re.findall(r'^#include "(.*)"', unit.read_text(), re.MULTILINE)]


def flags_by_source(build: Path) -> dict[Path, list[str]]:
    flags = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
        for source in sources_in(Path(entry["file"])):
            flags[source] = [word for word in words if word.startswith(("-I", "-isystem", "-D", "-fopenmp"))]
    for pattern in ("cuda/**/*.cpp", "cuda/**/*.cu", "tests/emulation/*.cpp", "bench/count/*.cpp"):
        flags.update(dict.fromkeys(ROOT.glob(pattern), EMULATED))
    flags.pop(ROOT / "examples/planners/rollouts.cu", None)  # only nvcc reads its launch
    flags[ROOT / "tests/fuzz/fuzzer.cpp"] = flags[ROOT / "cmake/list_gpus.cpp"] = OWN_HEADERS
    return {
        source: each
        for source, each in flags.items()
        if source.is_relative_to(ROOT) and not source.is_relative_to(ROOT / "build")
    }


def unit_of(source: Path) -> str:
    path = source.relative_to(ROOT).as_posix()
    if path in STAND_INS:
        return "stand-ins"
    return next((folder for folder in OWN_UNITS if path.startswith(folder + "/")), path.split("/")[0])


def inclusion(source: Path) -> str:
    return f'#include "{source}"  // NOLINT(bugprone-suspicious-include)\n'


def inclusion_apart(source: Path) -> str:
    """In a namespace of its own, after its headers."""
    text = source.read_text()
    headers = [
        f'#include "{source.parent / name}"\n' if (source.parent / name).is_file() else f"#include <{name}>\n"
        for name in re.findall(r'^#include [<"](.*)[>"]', text, re.MULTILINE)
    ]
    return "".join(headers) + f"namespace program_{source.stem} {{\n{inclusion(source)}}}\n"


def check(unit_sources: dict[Path, list[str]]) -> str:
    flags = dict.fromkeys(flag for each in unit_sources.values() for flag in each)
    programs = [source for source in unit_sources if "int main(" in source.read_text()]
    apart = programs if len(programs) > 1 else []
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        unit.writelines(inclusion_apart(source) if source in apart else inclusion(source) for source in unit_sources)
        unit.flush()
        command = [
            "clang-tidy",
            "--quiet",
            f"--config-file={ROOT / '.clang-tidy'}",
            f"--header-filter=^{ROOT}/",
            unit.name,
        ]
        # One SIMD target is enough, since all have the same source.
        command += [
            "--",
            "-std=c++17",
            "-Wall",
            "-Wextra",
            "-msse4.2",
            "-DHWY_COMPILE_ONLY_STATIC",
            "-DHWY_WANT_SSE4",
            "-DHWY_DISABLE_PCLMUL_AES",
            *flags,
        ]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    return done.stdout + done.stderr if done.returncode else ""


def main() -> int:
    units: dict[str, dict[Path, list[str]]] = defaultdict(dict)
    for source, flags in sorted(flags_by_source(Path(sys.argv[1]).resolve()).items()):
        units[unit_of(source)][source] = flags
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        complaints = "".join(pool.map(check, sorted(units.values(), key=len, reverse=True)))
    print(complaints or f"clang-tidy: {sum(map(len, units.values()))} sources are clean")
    return 1 if complaints else 0


if __name__ == "__main__":
    sys.exit(main())
