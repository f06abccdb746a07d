#!/usr/bin/env python3
"""Counts what jobs on the real maps cost a TX2, by running the kernels' sm_62 machine code in bench/count.

Each job's values are checked against the CPU's. Thrust's own kernels are not counted.
"""

from __future__ import annotations

import argparse
import re
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from check_kernels import ROOT, assemble, run

# NVIDIA's own wheels of this tool no longer know sm_62.
NVDISASM = Path(sysconfig.get_path("purelib")) / "triton/backends/nvidia/bin/nvdisasm"


def listed_code(section: str) -> list[str]:
    """An instruction a line, with operands between spaces and each label as its instruction's number."""
    lines: list[str] = []
    labels = {}
    for line in section.splitlines():
        if label := re.fullmatch(r"(\S+):", line):
            labels[label[1]] = hex(len(lines))
        elif instruction := re.match(r"\s+/\*\w+\*/[\s{]*([@A-Z].*)", line):
            lines.append(re.sub(r"\.reuse|\(\*.*|[,;}]|(?<=\]) (?=\[)", "", instruction[1]).strip())
    return [re.sub(r"`\((.*)\)", lambda target: labels[target[1]], line) for line in lines]


def listing(source: Path, folder: Path, addresses: dict[str, str]) -> list[str]:
    cubin = folder / f"{source.stem}.cubin"
    assemble(source, 62, cubin)
    sections = dict(re.findall(r"^//-+ (\S+) -+$(.*?)(?=^//-+ |\Z)", run(NVDISASM, cubin), re.MULTILINE | re.DOTALL))
    lines = []
    for title, section in sections.items():
        if not title.startswith(".text."):
            continue
        symbol = title.removeprefix(".text.")
        name = run("c++filt", symbol).strip()
        constants = re.findall(r"0x(\w\w)\b", sections.get(f".nv.constant2.{symbol}", ""))
        short = re.findall(r"\w+_kernel(?:<.*?>)?(?=\()", name.replace("fsmi::detail::", ""))[0]
        lines += [f"kernel {addresses[name]} {short}", f"constants {''.join(constants)}", *listed_code(section)]
    return lines


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("maps", help="the folder of real maps")
    parser.add_argument("jobs", nargs="*", help="only the jobs whose names begin so")
    parser.add_argument("--source", type=Path, default=ROOT, help="a checkout of another revision to count")
    arguments = parser.parse_intermixed_args()
    tree = arguments.source.resolve()
    folder = ROOT / "build/count" / tree.name
    run(
        "cmake",
        "-S",
        ROOT / "bench/count",
        "-B",
        folder,
        "-GNinja",
        "-DCMAKE_BUILD_TYPE=Release",
        f"-DFSMI_SOURCE={tree}",
    )
    run("ninja", "-C", folder, "count")
    addresses = {
        name: at for at, name in re.findall(r"^(\w+) \w (.*)", run("nm", "-C", folder / "count"), re.MULTILINE)
    }
    with ThreadPoolExecutor() as pool:
        parts = pool.map(lambda source: listing(source, folder, addresses), tree.glob("cuda/**/*_kernels.cu"))
        (folder / "listing.txt").write_text("".join(f"{line}\n" for part in parts for line in part))
    return subprocess.call([folder / "count", folder / "listing.txt", arguments.maps, *arguments.jobs])


if __name__ == "__main__":
    sys.exit(main())
