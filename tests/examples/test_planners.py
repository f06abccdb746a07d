import re
import sys

import pytest
from PIL import Image

import fsmi
from helpers import BUILD, OFFICE, ROOT, run


def numbers_from(example, *arguments):
    printed = run(sys.executable, ROOT / "examples/planners" / example, *arguments, "picture.png").stdout
    assert Image.open("picture.png").width >= 500
    return [float(number) for number in re.findall(r"[\d.]+", printed)]


def test_the_controller_explores_and_hits_nothing():
    metres, square_metres, walls = numbers_from("controller.py", OFFICE)
    assert metres > 10
    assert square_metres > 40
    assert walls == 0


def test_a_region_turns_the_arm_to_its_object():
    anywhere, on_the_object = numbers_from("arm.py")
    assert on_the_object > max(2 * anywhere, 5)


def test_the_kernel_that_samples_a_field_runs_or_says_that_it_has_no_gpu():
    if not (BUILD / "bin/best_arc").exists():
        pytest.skip("there is no CUDA compiler")
    if fsmi.Engine(fsmi.load_map(OFFICE)).start_gpu():
        assert "nats" in run(BUILD / "bin/best_arc", OFFICE, 2, 2).stdout
    else:
        assert fsmi.system_info().cuda_problem in run(BUILD / "bin/best_arc", OFFICE, 2, 2, status=1).stderr
        pytest.skip("there is no GPU")
