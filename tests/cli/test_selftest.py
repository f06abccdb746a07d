import json
import os
from pathlib import Path

import pytest

from helpers import BUILD, OFFICE, cli, refusal, run


def test_every_usable_back_end_passes_and_is_timed():
    report = json.loads(cli("selftest --json").stdout)
    assert report["backends"][0]["backend"] == "cpu"
    assert (len(report["backends"]) == 1) <= bool(report["cuda_problem"])
    for backend in report["backends"]:
        assert backend["passed"]
        assert backend["jobs"] > 50
        assert 0 < backend["worst_error"] <= 1
        assert backend["beams_per_second"]["2d_sweep"] > 0


def test_the_table_names_the_device_the_error_and_the_speeds():
    text = cli("selftest --backend cpu --threads 2").stdout
    assert all(part in text for part in ("2 threads): passed", "% of the tolerance", "3d_poses", "million beams"))


def test_a_gpu_that_is_asked_for_has_to_be_there():
    if "unavailable" not in cli("info").stdout:
        pytest.skip("there is a GPU")
    assert "CUDA" in refusal("selftest --backend cuda")


def test_one_pose_does_not_load_the_driver():
    if "has no CUDA back end" in cli("info").stdout:
        pytest.skip("this build has no CUDA back end")
    Path("pose.csv").write_text("x,y\n1,1\n")
    traced = os.environ | {"LD_DEBUG": "libs"}
    assert "libcuda.so" in cli("info", env=traced).stderr
    assert "libcuda.so" not in cli(f"score {OFFICE} --poses pose.csv", env=traced).stderr


@pytest.mark.parametrize(
    "line",
    [
        "heatmap --beams 2000 -o mi.npy",
        "headings --fov 90 -o mi.npy",
        "score --poses poses.csv --beams 3000",
        "path --paths poses.csv --beams 1000 --step 0",
        "viewpoints --spacing 0.2",
    ],
)
def test_a_gpu_that_fails_is_reported_and_changes_no_result(line):
    Path("poses.csv").write_text("x,y\n" + "2,1.5\n" * 500)
    words = [*line.split(), OFFICE, "--threads", "1"]
    failed = run(BUILD / "tests/fsmi_cli_failing_gpu", *words)
    assert "the GPU failed, so the CPU did the work: CUDA: it fell off the bus" in failed.stderr
    written = Path("mi.npy").read_bytes() if "-o" in words else None
    sound = cli("", *words, "--backend", "cpu")
    assert "GPU" not in sound.stderr
    assert (sound.stdout, written and Path("mi.npy").read_bytes()) == (failed.stdout, written)
