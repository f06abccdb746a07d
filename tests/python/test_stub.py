"""Holds _core.pyi to the compiled module, with mypy's stubtest."""

import re
import shutil
import string
import sys
from pathlib import Path

import fsmi
from helpers import ROOT, run

STUB = (ROOT / "host/python/fsmi/_core.pyi").read_text()


def outline(owner, indent=""):
    """stubtest cannot see into nanobind's functions, so this writes them as Python with as many arguments."""
    for name, item in vars(owner).items():
        if hasattr(item, "__nb_signature__"):
            count = len(re.findall(r"[( ]arg\d*:", item.__nb_signature__[0][0]))
            arguments = ["self"] * bool(indent) + list(string.ascii_lowercase[:count])
            yield f"{indent}def {name}({', '.join(arguments + ['/'] * (count > 0))}): ..."
        elif name.startswith("_"):
            continue
        elif isinstance(item, type):
            yield f"class {name}({', '.join(base.__name__ for base in item.__bases__)}):\n    pass"
            yield from outline(item, "    ")
        else:
            yield f"{name} = {item!r}"


def stubtest(stub, status=0):
    shutil.copytree(ROOT / "host/python/fsmi", "fsmi", dirs_exist_ok=True)
    Path("fsmi/__init__.py").write_text("")
    Path("fsmi/_core.py").write_text("\n".join(outline(fsmi._core)))
    Path("fsmi/_core.pyi").write_text(stub)
    return run(sys.executable, "-m", "mypy.stubtest", "fsmi._core", "--concise", status=status).stdout


def test_the_stub_has_the_names_and_arguments_of_the_module():
    assert stubtest(STUB) == ""


def test_a_stub_that_differs_is_found_out():
    stub = STUB.replace("def gpu_failed(", "def failed(").replace("def defaults()", "def defaults(kind: str, /)")
    complaints = stubtest(stub.replace("free_below: float", "free_below: str"), status=1)
    for part in "Engine.gpu_failed is not present in stub", "Engine.failed is not", "defaults is incons", "free_below":
        assert part in complaints
