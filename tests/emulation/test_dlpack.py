"""The Python package over an emulated GPU, whose memory NumPy can read once a tensor is said to be the host's."""

import ctypes
import gc
import shutil
import sys

import numpy as np
import pytest

from helpers import BUILD, OFFICE

CPU, CUDA = 1, 2


def on(kind, capsule):
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )(capsule, b"dltensor")
    ctypes.c_int.from_address(pointer + ctypes.sizeof(ctypes.c_void_p)).value = kind
    return capsule


class Moved:
    """A tensor that says it is on another kind of device."""

    def __init__(self, tensor, kind=CUDA):
        self.tensor, self.kind, self.streams = tensor, kind, []

    def __dlpack_device__(self):
        return self.kind, 0

    def __dlpack__(self, stream=None, **_):
        self.streams.append(stream)
        return on(self.kind, self.tensor.__dlpack__())


def seen(heatmap):
    return np.from_dlpack(Moved(heatmap, CPU))


def writable(array):
    return np.ctypeslib.as_array(ctypes.cast(array.ctypes.data, ctypes.POINTER(ctypes.c_float)), (array.size,))


@pytest.fixture(scope="module")
def fsmi(tmp_path_factory):
    package = tmp_path_factory.mktemp("emulated") / "emulated_fsmi"
    shutil.copytree(BUILD / "python/fsmi", package, ignore=shutil.ignore_patterns("*.so"))
    shutil.copy(BUILD / "tests/emulated_core.so", package / "_core.so")
    sys.path.append(str(package.parent))
    return __import__("emulated_fsmi")


@pytest.fixture
def engine(fsmi):
    cells = fsmi.load_map(OFFICE).occupancy[::6, ::6]
    return fsmi.Engine(fsmi.Grid(cells, 0.3), backend="cuda")


def test_a_heat_map_is_handed_over_and_outlives_its_owner(engine):
    heatmap = engine.heatmap_on_device(beams=8)
    assert heatmap.__dlpack_device__() == (CUDA, 0)
    values = seen(heatmap)
    assert np.frombuffer(heatmap.view.tobytes()[:8], np.uint64)[0] == values.ctypes.data
    with pytest.raises(BufferError):
        heatmap.__dlpack__(dl_device=(CPU, 0))
    del heatmap
    gc.collect()
    engine.heatmap_on_device(beams=3)
    np.testing.assert_allclose(values, engine.heatmap(beams=8), rtol=1e-4, atol=1e-4)
    assert values.max() > 0.1


def test_a_volume_has_three_axes_and_a_slice_two(fsmi):
    engine = fsmi.Engine(fsmi.Octree.from_array(np.full((3, 4, 5), 0.1), 0.1), backend="cuda")
    assert seen(engine.heatmap_on_device(beams=4, rings=2)).shape == (3, 4, 5)
    assert seen(engine.heatmap_on_device(beams=4, rings=2, z=0.15)).shape == (4, 5)


def test_tensors_of_poses_are_scored_and_looked_up(fsmi, engine):
    held = seen(engine.heatmap_on_device(beams=1))
    memory = writable(held)
    poses, out = memory[:60].reshape(4, 5, 3), memory[60:80].reshape(4, 5)
    rows, columns = np.nonzero(engine.map.free)
    chosen = np.random.default_rng(0).choice(len(rows), (4, 5))
    poses[:] = np.stack([(columns[chosen] + 0.4) * 0.3, (rows[chosen] + 0.3) * 0.3, chosen % 7], -1)
    sensor = fsmi.Sensor(beams=20, fov=1.5, range=6)
    for scorer, expected in (
        (sensor, engine.score(poses, sensor)),
        (engine.field_on_device(sensor), engine.field(sensor)(poses)),
    ):
        out[:] = -1
        tensor = Moved(poses)
        engine.score_on_device(tensor, Moved(out), scorer)
        assert tensor.streams == [1]
        assert (out == -1).all(), "the call must not wait for the GPU"
        engine.score(poses[0], sensor)
        np.testing.assert_allclose(out, expected, rtol=1e-3, atol=1e-2)
        assert out.max() > 0.1


@pytest.mark.parametrize(
    ("poses", "out", "words"),
    [
        (np.zeros((4, 3)), np.zeros(4, "f"), "poses must be float32"),
        (np.zeros((4, 2), "f"), np.zeros(4, "f"), "3 numbers"),
        (np.zeros((4, 6), "f")[:, :3], np.zeros(4, "f"), "poses must be contiguous"),
        (np.zeros((4, 3), "f"), np.zeros(5, "f"), "out must have the shape"),
    ],
)
def test_tensors_that_do_not_fit_are_refused(fsmi, engine, poses, out, words):
    with pytest.raises(fsmi.InvalidInput, match=words):
        engine.score_on_device(Moved(poses), Moved(out))
    with pytest.raises(fsmi.InvalidInput, match="in a CUDA device's memory"):
        engine.score_on_device(poses, out)
