#!/usr/bin/env python3
"""Checks that includes between folders run one way, as docs/architecture.md has them. Subfolders count."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FAST_PATHS = {"model", "map", "raycast", "backend"}
MAY_INCLUDE: dict[str, set[str]] = {
    "include/fsmi": set(),
    "host/model": set(),
    "host/map": {"model"},
    "host/raycast": {"model", "map"},
    "host/backend": FAST_PATHS,
    "host/reference": FAST_PATHS,
    "host/cpu": FAST_PATHS,
    "cuda": FAST_PATHS | {"cpu"},
    "host/queries": FAST_PATHS | {"cpu"},
    "host/engine": FAST_PATHS | {"reference", "cpu", "cuda", "queries"},
    "host/reach": {"model", "map", "raycast", "queries"},
    "host/explore": FAST_PATHS | {"queries", "reach"},
    "host/picture": {"model", "map", "backend", "reach"},
    "host/io": {"model", "map"},
    "host/cli": set(),
    "host/python": {"cli", "ros"},
    "host/ros": set(),
}

faults = [
    f"{source.relative_to(ROOT)} includes from {used}/"
    for folder, allowed in MAY_INCLUDE.items()
    for source in (ROOT / folder).rglob("*")
    if source.suffix in (".cpp", ".hpp", ".inc", ".cu", ".cuh")
    for used in re.findall(r'^#include "(\w+)/', source.read_text(), re.MULTILINE)
    if used not in allowed | {"fsmi", Path(folder).name}
]
sys.exit("\n".join(faults) or None)
