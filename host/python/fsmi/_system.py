"""What this build can use on this machine."""

from __future__ import annotations

from typing import NamedTuple

from . import _core


class Device(NamedTuple):
    """A GPU. `problem` says why it cannot be used, and is empty if it can."""

    number: int
    name: str
    compute_capability: int
    memory_bytes: int
    integrated: bool
    problem: str


class SystemInfo(NamedTuple):
    """The CPU's instruction set and threads, and the GPUs. `cuda_problem` says why there are none."""

    simd: str
    threads: int
    devices: list[Device]
    cuda_problem: str


def system_info() -> SystemInfo:
    """The back ends' hardware."""
    simd, threads, devices, cuda_problem = _core.system_info()
    return SystemInfo(simd, threads, [Device(*device) for device in devices], cuda_problem)
