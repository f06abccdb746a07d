#!/usr/bin/env python3
"""The time of a heat map from Python, over that of the C++ call inside it.

The library reports progress as it starts and as it ends, which brackets the C++ call in the same run.
"""

import time
from pathlib import Path

import fsmi

reports: list[float] = []
grid = fsmi.load_map(Path(__file__).parent.parent / "examples/maps/office.yaml")
engine = fsmi.Engine(grid, threads=1, progress=lambda _: reports.append(time.perf_counter()))
ratios = []
for _ in range(9):
    reports.clear()
    start = time.perf_counter()
    engine.heatmap(beams=180)
    ratios.append((time.perf_counter() - start) / (reports[-1] - reports[0]))
print(f"a heat map from Python takes at most {sorted(ratios)[4]:.3f}x the C++ call's time (target: 1.05)")
