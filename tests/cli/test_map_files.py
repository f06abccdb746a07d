"""Map files as people have them: each gives the same map as a clean one, or a message that names the cause."""

import struct
import warnings
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import fsmi
from helpers import (
    ROOT,
    assert_close,
    cli,
    column,
    refusal,
    room_greys,
    room_occupancy,
    write_octomap,
    write_room,
    yaml_text,
)

GREYS = room_greys()


def assert_is_the_room(path="map.yaml", note=None, **options):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        grid = fsmi.load_map(path, **options)
    np.testing.assert_array_equal(grid.occupancy, room_occupancy())
    assert (grid.resolution, grid.origin) == (0.1, (0, 0, 0))
    assert [note in str(each.message) for each in notes] == ([True] if note else [])


def values_of(image, **changes):
    image.save("row.png")
    Path("map.yaml").write_text(yaml_text(image="row.png", **changes))
    return np.rint(100 * fsmi.load_map("map.yaml", unknown=0.99).occupancy[0]).tolist()


def ascii_samples(samples):
    return "\n".join(" ".join(map(str, row)) for row in samples).encode()


def interlaced_png():
    passes = [(0, 0, 8, 8), (0, 4, 8, 8), (4, 0, 8, 4), (0, 2, 4, 4), (2, 0, 4, 2), (0, 1, 2, 2), (1, 0, 2, 1)]
    rows = b"".join(b"\0" + row.tobytes() for y, x, dy, dx in passes for row in GREYS[y::dy, x::dx])
    chunks = [b"IHDR" + struct.pack(">IIBBBBB", 30, 21, 8, 0, 0, 0, 1), b"IDAT" + zlib.compress(rows), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks
    )


@pytest.mark.parametrize(
    "image",
    [
        b"P5\n# CREATOR: a saver\n30 # wide\n21\n255\n" + GREYS.tobytes(),
        b"P5\r\n30 21\r\n255\r\n" + GREYS.tobytes(),
        b"P5 30 21 65535\n" + (GREYS.astype(int) * 257).astype(">u2").tobytes(),
        b"P2\n# text\n30 21\n255\n" + ascii_samples(GREYS) + b"\n",
        b"P2 30 21 1020 " + ascii_samples(GREYS.astype(int) * 4),
        b"P6 30 21 255\n" + GREYS.repeat(3).tobytes(),
        interlaced_png(),
    ],
    ids=lambda image: str(image[:12]),
)
def test_images_written_by_hand(image):
    write_room()
    Path("map.pgm").write_bytes(image)
    assert_is_the_room()


@pytest.mark.parametrize(
    "form", ["L.png", "LA.png", "RGB.png", "RGBA.png", "P.png", "I;16.png", "L.bmp", "RGB.bmp", "P.bmp"]
)
def test_images_of_any_depth(form):
    mode = form.split(".")[0]
    image = Image.fromarray(GREYS.astype(np.uint16) * 257 if mode == "I;16" else GREYS)
    (image.convert("RGB").quantize(3) if mode == "P" else image.convert(mode)).save("image" + form[-4:])
    Path("map.yaml").write_text(yaml_text(image="image" + form[-4:]))
    assert_is_the_room()


@pytest.mark.parametrize("first", b"\n\r\t #")
def test_a_first_pixel_that_looks_like_white_space(first):
    write_room(np.array([[first, 10, 254]], np.uint8))
    assert fsmi.load_map("map.yaml").occupancy.tolist() == [[1, 1, 0]]


def test_modes_and_thresholds():
    row = Image.fromarray(np.array([[0, 50, 101, 153, 205, 255]], np.uint8))
    assert values_of(row) == [100, 100, 99, 99, 99, 0]
    assert values_of(row, negate=1) == [0, 99, 99, 99, 100, 100]
    assert values_of(row, mode="Scale", free_thresh=0.2, occupied_thresh=0.7) == [100, 100, 81, 40, 0, 0]
    assert values_of(row, mode="RAW", negate=1) == [0, 50, 99, 99, 99, 99]
    assert values_of(row, free_thresh=0, occupied_thresh=1) == [100, 99, 99, 99, 99, 0]


def test_colour_goes_by_luma_and_transparency_is_unknown():
    row = Image.fromarray(np.array([[[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 0, 254]]], np.uint8))
    assert values_of(row, mode="scale", free_thresh=0, occupied_thresh=1) == [70, 41, 99]
    assert values_of(row, mode="raw") == [76, 99, 0]
    assert values_of(Image.fromarray(np.array([[True, False]]))) == [0, 100]


@pytest.mark.parametrize(
    "text",
    [
        yaml_text().encode("utf-8-sig"),
        yaml_text().encode("utf-16"),
        yaml_text().encode("utf-16-be"),
        yaml_text().replace("\n", "\r\n").encode(),
        b"%YAML:1.0\n---\n" + yaml_text().encode(),
        yaml_text(resolution='"0.1"', origin="['0', '0.0', '0']", negate="false").encode(),
        yaml_text(origin=[0, 0], mode="trinary", made_by="{a: [1, 2]}").encode(),
    ],
    ids=range(7),
)
def test_yaml_as_editors_save_it(text):
    write_room()
    Path("map.yaml").write_bytes(text)
    assert_is_the_room()


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"image": "/home/robot/maps/map.pgm"}, "beside the YAML"),
        ({"image": "maps/map.pgm"}, "beside the YAML"),
        ({"image": "C:\\maps\\map.pgm"}, "beside the YAML"),
        ({"origin": "[0, 0, -nan]"}, "using 0"),
        ({"free_thresh": 0.25}, "grey 205"),
    ],
)
def test_repairs_come_with_a_note(changes, note):
    write_room(**changes)
    assert_is_the_room(note=note)
    assert note in cli("info map.yaml").stderr


def test_the_image_in_place_of_its_yaml():
    write_room()
    assert_is_the_room("map.pgm", note="map.yaml")
    Path("map.yaml").unlink()
    assert "--resolution" in refusal("info map.pgm")
    assert_is_the_room("map.pgm", resolution=0.1)


def test_utm_origins_and_thin_maps():
    scores = []
    for x, y in (0, 0), (612345.5, 9876543.25):
        write_room(GREYS[:, 20:21].copy(), origin=[x, y, 0])
        scores.append(column(cli("score map.yaml --poses -", input=f"x,y\n{x + 0.05},{y + 1.05}\n").stdout))
    assert_close(*scores)


def test_a_map_with_nothing_to_learn():
    write_room(np.where(GREYS == 205, 0, GREYS).astype(np.uint8), resolution=0.2)
    assert "nothing unknown or uncertain" in cli("heatmap map.yaml -o mi.npy -o mi.png").stderr
    assert not np.load("mi.npy")[10, 8:15].any()  # the edges still learn of what is outside
    cli("heatmap map.yaml -o mi.npy --outside 1")
    assert not np.load("mi.npy").any()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"resolution": 0}, "resolution must be a positive"),
        ({"resolution": "fine"}, "resolution must be a number, not 'fine'"),
        ({"resolution": "0,1"}, "resolution must be a number"),
        ({"resolution": None}, "'resolution' is missing"),
        ({"free_thresh": 0.7}, "is above occupied_thresh"),
        ({"occupied_thresh": 65}, "between 0 and 1"),
        ({"origin": [0]}, "origin must be"),
        ({"origin": "[.nan, 0, 0]"}, "origin must be finite"),
        ({"origin": "[0, 0"}, "not valid YAML"),
        ({"negate": 2}, "negate"),
        ({"mode": "binary"}, "mode"),
        ({"image": "other.pgm"}, "other.pgm does not exist"),
        ({"image": "map.yaml"}, "not a PNG"),
        ({"Resolution": 1}, "twice"),
    ],
)
def test_bad_yaml(changes, cause):
    write_room(**changes)
    if changes.get("image") == "other.pgm":
        Path("map.pgm").unlink()  # or it would pass for a pair that was renamed
    message = refusal("info map.yaml")
    assert "map.yaml" in message
    assert cause in message


@pytest.mark.parametrize("name", ["cut.pgm", "cut.png", "cut.bmp"])
def test_cut_images(name):
    Image.fromarray(GREYS).save(name)
    cli(f"info {name} --resolution 1")
    Path(name).write_bytes(Path(name).read_bytes()[:-20])
    assert "cut short" in refusal(f"info {name} --resolution 1")


def test_git_lfs_pointers():
    write_room()
    Path("map.pgm").write_text("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 643\n")
    assert "Git LFS" in refusal("info map.yaml")


@pytest.mark.parametrize("dtype", ["<f2", "<f4", ">f4", "<f8", "i1", ">i2", "<i4", "<i8"])
@pytest.mark.parametrize("order", "CF")
def test_npy(dtype, order):
    cells = room_occupancy()
    values = np.where(cells == 0.5, -1, 100 * cells) if "i" in dtype else np.where(cells == 0.5, np.nan, cells)
    np.save("map.npy", values.astype(dtype, order))
    assert_is_the_room("map.npy", resolution=0.1)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.zeros((2, 2), complex), "dtype"),
        (np.full((2, 2), 255, np.uint8), "255, which is ambiguous"),
        (np.full((2, 2), 2**64 - 1, np.uint64), "ambiguous"),
        (np.zeros((2, 2, 2, 2)), "4 axes"),
        (np.full((2, 2), 256), "256"),
        (np.zeros((0, 2)), "empty"),
        (np.full((2, 2), 100.0), "100"),
        (np.full((2, 2), -2, np.int8), "-2"),
    ],
)
def test_bad_npy(array, cause):
    np.save("map.npy", array)
    assert cause in refusal("info map.npy --resolution 1")


@pytest.mark.parametrize("dtype", ["u1", ">u2", "u4", "u8"])
def test_unsigned_npy(dtype):
    np.save("map.npy", np.load(ROOT / "tests/cases/grids/uint8.npy").astype(dtype))
    assert fsmi.load_map("map.npy", 1).count_cells() == (5, 1, 0, 0)


def test_content_counts_and_not_the_extension():
    write_octomap("map.ot")
    assert "3D octree" in cli("info map.ot").stdout
    np.save("map.npy", np.zeros((2, 2)))
    assert "--resolution" in refusal("info map.npy")
