"""Bad input exits with 2 and its cause, within the limits' promise, and leaves old files alone."""

import os
import resource
import signal
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest

import fsmi
from helpers import CLI, OFFICE, cli, refusal, write_octomap, write_room, yaml_text


@pytest.fixture(autouse=True)
def an_old_output_survives(in_scratch_folder):
    write_room()
    write_octomap()
    Path("old.npy").write_text("old")
    yield
    assert Path("old.npy").read_text() == "old"
    assert not list(Path().glob(".fsmi*"))


def limited(kind, amount):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (amount, amount))}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--beams 0", "beams"),
        ("--beams 1.5", "--beams"),
        ("--beams 99999999999", "--beams"),
        ("--range nan", "--range"),
        ("--range 10m", "--range"),
        ("--range -1", "range"),
        ("--fov 400", "fov"),
        ("--sigma -1", "sigma"),
        ("--truncation -1", "--truncation"),
        ("--delta-occ 1", "delta_occ"),
        ("--algorithm fast", "approx|uniform|exact"),
        ("--unknown 2", "unknown"),
        ("--resolution 0", "resolution"),
        ("--threads -2", "threads"),
        ("--z 1", "2D grid"),
        ("--window 9,9,10,10", "outside the map"),
        ("--window 1,2", "--window"),
        ("--method sweep --overlap once", "use cast"),
        ("--mount 1", "--mount"),
        ("--speed 3", "--speed"),
        ("-o mi.jpg", "mi.jpg"),
        ("-o missing/mi.png", "missing/mi.png: cannot write it: No such file"),
        ("--old-map map.yaml", "--old-heatmap"),
    ],
)
def test_bad_options(options, cause):
    assert cause in refusal(f"heatmap map.yaml -o old.npy {options}")


def test_missing_pieces():
    assert "command" in refusal("")
    assert "--output" in refusal("heatmap map.yaml")
    assert "none.yaml: cannot open it" in refusal("heatmap none.yaml -o old.npy")
    assert "Is a directory" in refusal("heatmap . -o old.npy")
    assert "zeros" in refusal("info /dev/zero")


def test_asking_for_a_missing_gpu():
    if fsmi.system_info().devices:
        pytest.skip("there is a GPU")
    assert "CUDA" in refusal("heatmap map.yaml -o old.npy --backend cuda")


def png_header(width, height):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = chunk(b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT" + zlib.compress(bytes(99))) + chunk(b"IEND")


def npy_header(shape):
    return (
        b"\x93NUMPY\x01\x00\x50\x00"
        + f"{{'descr': '<f4', 'fortran_order': False, 'shape': {shape}}}".ljust(80).encode()
    )


def within_two_gigabytes_and_a_cpu_second():
    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (1, 1))


@pytest.mark.parametrize(
    ("start", "size", "cause"),
    [
        (b"P5 40000 40000 255\n", 0, "limit"),
        (b"P5 60000 60000 255\n", 3_600_000_019, "limit"),
        (b"P5 30000 30000 255\n", 0, "cut short"),
        (b"P2 30000 30000 255\n0 0", 0, "cut short"),
        (png_header(40000, 40000), 0, "limit"),
        (png_header(40000, 40000), 3_000_000_000, "limit"),
        (png_header(30000, 30000), 0, "cut short"),
        (b"BM" + struct.pack("<IIIIiiHHI", 0, 0, 54, 40, 30000, 30000, 1, 24, 0), 99, "cut short"),
        (npy_header((40000, 40000)), 6_400_000_090, "limit"),
        (npy_header((30000, 30000)), 0, "cut short"),
        (b"# Octomap OcTree binary file\nid OcTree\nsize 4000000000\nres 1\ndata\n\xff\xff", 0, "cut short"),
        (yaml_text().encode(), 3_000_000_000, "1 MB"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_oversized_files_are_refused_before_allocating(start, size, cause):
    Path("big").write_bytes(start)
    os.truncate("big", max(size, len(start)))
    assert cause in refusal("heatmap big --resolution 1 -o old.npy", preexec_fn=within_two_gigabytes_and_a_cpu_second)


@pytest.mark.parametrize(
    "line",
    [
        "map.yaml --beams 2000000000",
        "map.bt --beams 70000",
        "map.bt --sensor pinhole --beams 99999 --rings 99999",
        "map.yaml --range 1e9",
        "map.yaml --sigma 1e9",
        "map.yaml --resolution 1e-300",
    ],
)
def test_oversized_jobs_are_refused_before_allocating(line):
    assert "limit" in refusal(f"heatmap {line} -o old.npy", preexec_fn=within_two_gigabytes_and_a_cpu_second)


def test_running_out_of_memory_is_a_message():
    Path("big.pgm").write_bytes(b"P5 20000 20000 255\n")
    os.truncate("big.pgm", 19 + 20000**2)
    assert "out of memory" in refusal(
        "heatmap big.pgm --resolution 1 -o old.npy", **limited(resource.RLIMIT_AS, 1 << 28)
    )


def test_a_full_disk_replaces_no_file():
    assert "mi.csv: cannot write it" in refusal(
        "heatmap map.yaml -o old.npy -o mi.csv", **limited(resource.RLIMIT_FSIZE, 5000)
    )
    assert not Path("mi.csv").exists()
    with open("/dev/full", "w") as full:
        assert subprocess.run([CLI, "info"], stdout=full, stderr=subprocess.DEVNULL, check=False).returncode == 2


def test_an_unwritable_output_is_found_before_the_work():
    hours_of_work = "--backend reference -o old.npy -o missing/mi.npy"
    assert "missing/mi.npy" in refusal(f"heatmap {hours_of_work}", OFFICE, **limited(resource.RLIMIT_CPU, 1))


@pytest.mark.parametrize("launcher", [[], ["nohup"]])
def test_ctrl_c_stops_the_work_and_nohup_holds(launcher):
    write_room(free_thresh=0.25)  # its note shows that the program is under way
    command = [*launcher, CLI, "heatmap", "map.yaml", "--backend", "reference", "--beams", "100000", "-o", "old.npy"]
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **streams) as process:
        try:
            assert "note" in process.stderr.readline()
            ignored = Path(f"/proc/{process.pid}/status").read_text().split("SigIgn:")[1].split()[0]
            assert int(ignored, 16) >> (signal.SIGHUP - 1) & 1 == bool(launcher)
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=60) == 130
        finally:
            process.kill()


def test_outputs_keep_links_and_permissions():
    Path("target.npy").touch(0o600)
    Path("link.npy").symlink_to("target.npy")
    cli("heatmap map.yaml -o link.npy")
    assert Path("link.npy").is_symlink()
    assert np.load("target.npy").shape == (21, 30)
    assert Path("target.npy").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_a_step_that_never_looks_for_one(number):
    write_room(free_thresh=0.25)
    command = [CLI, "viewpoints", "map.yaml", "--taken", "-"]
    with subprocess.Popen(command, text=True, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert "note" in process.stderr.readline()
            process.send_signal(number)
            assert process.wait(timeout=60) == 130
            assert "interrupted" in process.stderr.read()
        finally:
            process.kill()
