import gc
import math
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import fsmi
from helpers import OFFICE, ROOT, assert_close, room_occupancy, run

CELLS = room_occupancy()
GRID = fsmi.Grid(CELLS, 0.1)
OCTREE = fsmi.Octree([[0, 0, 0], [4, 4, 4]], [0, 1], 0.1, level=[3, 1])
POSES = np.array([[1.0, 1.0, 0.0], [2.0, 1.0, 1.0]])


@pytest.mark.parametrize(
    "cells",
    [
        CELLS.astype(np.float16),
        CELLS.astype(">f8"),
        np.asfortranarray(CELLS),
        CELLS[::-1].copy()[::-1],
        CELLS.repeat(2, axis=1)[:, ::2],
        CELLS.tolist(),
        np.where(CELLS == 0.5, np.nan, CELLS),
        np.where(CELLS == 0.5, -1, 100 * CELLS).astype(np.int64),
        (100 * CELLS).astype(np.uint8),
    ],
    ids=range(9),
)
def test_grids_take_any_dtype_or_stride(cells):
    np.testing.assert_array_equal(fsmi.Grid(cells, resolution=0.1).occupancy, CELLS)


def test_booleans_are_occupied_and_poses_take_any_dtype():
    assert fsmi.Grid([[True, False]], 1).occupancy.tolist() == [[1, 0]]
    for poses in POSES.astype(int), np.asfortranarray(POSES, np.float32), [[1, 1, 0, 0, 0, 0], [2, 1, 9, 0, 0, 1]]:
        assert fsmi.score(GRID, poses, fov=1).tolist() == fsmi.score(GRID, POSES, fov=1).tolist()
    assert fsmi.score(GRID, []).shape == (0,)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fsmi.Grid(np.zeros(4), 1), "shape"),
        (lambda: fsmi.Grid(np.full((2, 2), 255, np.uint8), 1), "ambiguous"),
        (lambda: fsmi.Grid(np.zeros((2, 2), complex), 1), "real numbers"),
        (lambda: fsmi.Grid(np.ma.masked_equal(CELLS, 1), 1), "masked"),
        (lambda: fsmi.Grid(CELLS, 0), "resolution"),
        (lambda: fsmi.Octree([[0.5, 0, 0]], 0, 1), "whole numbers"),
        (lambda: fsmi.score(GRID, [1, 1, 0, 0]), "shape"),
        (lambda: fsmi.score(GRID, np.zeros((3, 4))), r"not \(3, 4\)"),
        (lambda: fsmi.score(GRID, [[1, 1], [1]]), "regular"),
        (lambda: fsmi.score(OCTREE, np.zeros((3, 2))), "x, y, z"),
        (lambda: fsmi.score(GRID, [[1, math.nan]]), "pose 0"),
        (lambda: fsmi.heatmap(GRID, beams=1.5), "beams cannot be 1.5"),
        (lambda: fsmi.heatmap(GRID, fov=270), "fov"),
        (lambda: fsmi.heatmap(GRID, truncation=-1), "truncation"),
        (lambda: fsmi.heatmap(GRID, algorithm="fast"), "'approx', 'uniform', 'exact'"),
        (lambda: fsmi.Engine(GRID).score_paths([[]]), "path 0 is empty"),
        (lambda: fsmi.run_information([0.5], [-1], 0.1), "lengths"),
        (lambda: fsmi.load_map("none.yaml"), "none.yaml"),
    ],
)
def test_bad_input_raises_with_its_cause(call, cause):
    with pytest.raises(fsmi.InvalidInput, match=cause) as raised:
        call()
    assert isinstance(raised.value, ValueError)
    assert isinstance(raised.value, fsmi.Error)


def test_a_misspelt_keyword_raises():
    with pytest.raises(TypeError, match="'bems'"):
        fsmi.heatmap(GRID, bems=3)
    with pytest.raises(TypeError, match="'beams'"):
        fsmi.Engine(GRID, beams=3)


def test_heat_maps_are_arrays_of_the_scores():
    mi = fsmi.heatmap(GRID, beams=7, method="cast", sigma=0.08)
    assert (type(mi), mi.dtype, mi.shape) == (np.ndarray, np.float32, CELLS.shape)
    assert_close(mi[CELLS == 0], fsmi.score(GRID, GRID.free_poses(), fsmi.Sensor(7), model=fsmi.Model(sigma=0.08)))
    volume = fsmi.heatmap(OCTREE, beams=4, rings=2)
    assert_close(volume[1, 2, 3], fsmi.score(OCTREE, [[0.35, 0.25, 0.15]], beams=4, rings=2))
    assert_close(fsmi.heatmap(OCTREE, beams=4, rings=2, z=0.15), volume[1])


def test_arrays_outlive_their_owners():
    engine = fsmi.Engine(fsmi.Grid(CELLS, 0.1))
    before, mi = engine.map.occupancy, engine.heatmap(beams=4)
    engine.update(np.ones((3, 3)))
    del engine
    gc.collect()
    np.testing.assert_array_equal(before, CELLS)
    np.testing.assert_array_equal(mi, fsmi.heatmap(GRID, beams=4))
    assert not before.flags.writeable


def test_live_maps():
    engine = fsmi.Engine(GRID)
    heatmap = engine.live_heatmap(range=0.5)
    changed = engine.update(np.zeros((2, 3), np.int8), x=22, y=12)
    engine.refresh(heatmap, changed)
    assert changed == fsmi.changed_cells(GRID, engine.map) == fsmi.Box(22, 12, 3, 2)
    assert_close(heatmap.values, fsmi.heatmap(engine.map, range=0.5))
    assert heatmap.best_free_pose().mi == heatmap.values[engine.map.occupancy == 0].max()
    heatmap.save(Path("mi.npy"))
    np.testing.assert_array_equal(np.load("mi.npy"), heatmap.values)

    engine = fsmi.Engine(OCTREE)
    assert engine.update_voxels([[2, 2, 2]], math.nan, level=1) == (2, 2, 2, 2, 2, 2)
    corners, occupancy, level = engine.map.leaves()
    assert fsmi.Octree(corners, occupancy, 0.1, level).count_cells() == (496, 8, 8, 0)


def test_planning_calls():
    engine = fsmi.Engine(GRID)
    candidates = GRID.free_poses(2)
    best = engine.best(candidates, 2)
    assert best.mi.tolist() == sorted(engine.score(candidates))[:-3:-1]
    np.testing.assert_array_equal(best.poses, candidates[best.indices])
    views = engine.viewpoints(candidates, 2)
    assert_close(engine.score_paths([views.poses], step=0).mi, views.mi.sum())
    path = [[1, 1], [2, 1.4]]
    assert_close(engine.score_paths([path], overlap="sum", fov=1).mi, engine.score(fsmi.sample_path(path), fov=1).sum())
    assert abs(engine.best_headings(beams=11, fov=0.5).yaw[13, 15]) < 0.3
    why = engine.explain([1.9, 1.3, 0], range=0.9)
    assert_close([why.mi, why.dense(GRID.bounds).sum()], engine.score([[1.9, 1.3]], range=0.9).repeat(2))


def test_beams_and_runs():
    cells = np.repeat([0, 0.25, 0.5], [40, 3, 100])
    expected = fsmi.beam_information(cells, 0.1, algorithm="exact")
    assert fsmi.beam_information(cells, np.arange(144) / 10, algorithm="exact") == pytest.approx(expected)
    assert fsmi.run_information([0, 0.25, 0.5], [40, 3, 100], 0.1, algorithm="exact") == pytest.approx(expected)
    assert fsmi.baseline_information(cells, 0.1, "smi", step=0.001) == pytest.approx(expected, rel=1e-4)
    batch = fsmi.cast_beams(GRID, POSES, beams=9, truncation=3)
    assert_close(
        fsmi.score_beams(batch, truncation=3).reshape(2, 9).sum(1), fsmi.score(GRID, POSES, beams=9, truncation=3)
    )
    smi = fsmi.baseline_score(GRID, POSES, "smi", beams=3, range=2, step=1e-4)
    assert smi == pytest.approx(fsmi.score(GRID, POSES, beams=3, range=2, algorithm="exact"), rel=1e-3)


def test_from_ros():
    origin = SimpleNamespace(position=SimpleNamespace(x=1, y=2), orientation=SimpleNamespace(x=0, y=0, z=1, w=1))
    info = SimpleNamespace(width=3, height=1, resolution=0.5, origin=origin)
    grid = fsmi.Grid.from_ros(SimpleNamespace(info=info, data=(0, 100, -1)))
    assert (grid.occupancy.tolist(), grid.origin) == ([[0, 1, 0.5]], (1, 2, math.pi / 2))


def test_ctrl_c_stops_a_call_that_has_released_the_gil():
    started = threading.Event()
    engine = fsmi.Engine(fsmi.load_map(OFFICE), backend="reference", progress=lambda _: started.set())
    # The signal comes from another Python thread, while hours of work remain.
    threading.Thread(target=lambda: started.wait() and os.kill(os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        engine.heatmap()
    assert engine.score([[1, 1]], beams=3).shape == (1,)


def test_other_threads_run_during_a_call():
    order = []
    go = threading.Event()
    other = threading.Thread(target=lambda: go.wait() and order.append("other"))
    other.start()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # so that only a release of the GIL lets the other thread in
    try:
        engine = fsmi.Engine(GRID, backend="reference", threads=1)
        go.set()
        engine.heatmap(beams=30)
        order.append("call")
    finally:
        sys.setswitchinterval(interval)
    other.join()
    assert order == ["other", "call"]


def test_progress_can_cancel_and_threads_can_share_an_engine():
    with pytest.raises(fsmi.Cancelled):
        fsmi.heatmap(GRID, progress=lambda _: False)
    with pytest.raises(ZeroDivisionError):
        fsmi.heatmap(GRID, progress=lambda _: 1 / 0)
    engine = fsmi.Engine(GRID)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda beams: engine.heatmap(beams=beams), range(3, 19)))
    for beams, mi in enumerate(results, 3):
        np.testing.assert_array_equal(mi, fsmi.heatmap(GRID, beams=beams))


def test_everything_is_documented():
    for name in fsmi.__all__:
        item = getattr(fsmi, name)
        if callable(item) and item.__module__ != "fsmi._core":
            members = vars(item).items() if isinstance(item, type) else []
            assert all(each.__doc__ for each in [item, *(m for n, m in members if callable(m) and n[0] != "_")]), name


def test_the_plotting_example():
    run(sys.executable, ROOT / "examples/plot_heatmap.py", OFFICE, "plot.png", env=os.environ | {"MPLBACKEND": "Agg"})
    assert Path("plot.png").stat().st_size > 10000
