"""Results that stay in the GPU's memory."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import _core

_CUDA, _CUDA_MANAGED = 2, 13  # DLPack's numbers for these kinds of memory


def _struct(data: bytes) -> Any:
    return np.frombuffer(data, np.dtype([("bytes", np.uint8, len(data))]))


class DeviceHeatmap:
    """A heat map in device memory, for `torch.from_dlpack` or `cupy.from_dlpack`; see Engine.heatmap_on_device."""

    def __init__(self, core: _core.DeviceHeatmap, flat: bool) -> None:
        self._heatmap = core
        self._flat = flat

    @property
    def view(self) -> Any:
        """The fsmi::HeatmapView for a kernel of your own, as an array of one struct. Keep its owner."""
        return _struct(self._heatmap.view())

    def __dlpack_device__(self) -> tuple[int, int]:
        return _CUDA, self._heatmap.device()

    def __dlpack__(
        self, *, stream: Any = None, max_version: Any = None, dl_device: Any = None, copy: bool | None = None
    ) -> Any:
        # The values are complete, so no stream has to wait for them.
        if copy or dl_device not in (None, self.__dlpack_device__()):
            raise BufferError("a heat map on the device is handed over where it is, without a copy")
        tensor = self._heatmap.tensor(self._flat)
        return tensor.__dlpack__() if hasattr(tensor, "__dlpack__") else tensor  # older nanobinds give the capsule


class DeviceField:
    """A field in device memory, for Engine.score_on_device; see Engine.field_on_device."""

    def __init__(self, core: _core.DeviceField) -> None:
        self._field = core

    @property
    def view(self) -> Any:
        """The fsmi::FieldView for a kernel of your own, as an array of one struct. Keep its owner."""
        return _struct(self._field.view())


def capsule(tensor: Any, name: str, stream: int) -> Any:
    """A tensor's memory, which its library has made safe to use on this stream."""
    if not hasattr(tensor, "__dlpack_device__") or tensor.__dlpack_device__()[0] not in (_CUDA, _CUDA_MANAGED):
        raise _core.InvalidInput(f"{name} must be a tensor in a CUDA device's memory; Engine.score takes the host's")
    if stream < 0:
        raise _core.InvalidInput(f"stream must be the address of a CUDA stream, or 0, not {stream}")
    return tensor.__dlpack__(stream=stream or 1)  # DLPack's name for the default stream is 1
