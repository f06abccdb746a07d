"""Other people's maps, with values from nav2's loader and from an independent implementation of the model.

The values lie in the folder `expected`, beside the folder of maps.
"""

import csv
import json
import zlib

import numpy as np
import pytest

import fsmi
from helpers import assert_close, cli, column, real_maps

pytestmark = pytest.mark.filterwarnings("ignore::fsmi.MapWarning")


def expected(name):
    path = real_maps().parent / "expected" / name
    if not path.exists():
        pytest.skip(f"there is no {name} beside the real maps")
    return path.read_text()


def test_cells_match_nav2():
    rows = list(csv.DictReader(expected("nav2_cells.tsv").splitlines(), delimiter="\t"))
    assert rows
    for row in rows:
        cells = fsmi.load_map(real_maps() / row["yaml"], unknown=0.123).occupancy
        values = np.where(cells == np.float32(0.123), -1, np.rint(100 * cells)).astype(np.int8)
        if row["yaml"].endswith("/depot.yaml"):  # nav2 takes its grey 205 for free
            assert (values == -1).sum() == 8894
            values[values == -1] = 0
        assert values.shape == (int(row["height"]), int(row["width"]))
        assert f"{zlib.crc32(values.tobytes()):08x}" == row["crc32_of_int8_data"], row["yaml"]


@pytest.mark.parametrize("backend", ["reference", "cpu"])
def test_scans_match_the_independent_values(backend):
    cases = json.loads(expected("scans.json"))
    assert cases
    for case in cases:
        poses = "".join(",".join(map(str, row)) + "\n" for row in [case["columns"], *case["poses"]])
        done = cli(f"score --poses - --backend {backend} {case['options']}", real_maps() / case["map"], input=poses)
        assert_close(column(done.stdout), case["mi"])


@pytest.mark.parametrize("name", ["2d_rangemi_building31/building_31_incomplete.yaml", "2d_turtlebot3_world/map.yaml"])
def test_sweep_is_close_to_cast(name):
    engine = fsmi.Engine(fsmi.load_map(real_maps() / name))
    cast = engine.heatmap(beams=180, method="cast")
    difference = np.abs(engine.heatmap(beams=180) - cast)
    assert difference.sum() <= 0.015 * cast.sum()
    assert np.quantile(difference, 0.99) <= 0.05 * cast.max()
