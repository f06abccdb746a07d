import math
from pathlib import Path

import numpy as np
import pytest

import fsmi
from helpers import ROOT, cli, column, refusal, table, write_room

CASES = ROOT / "tests/cases/poses"
CLEAN = "x,y,yaw\n1.5,1.25,0.5\n0.75,1,-2\n"


def score(content, command=cli):
    write_room()
    Path("poses.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return command("score map.yaml --poses poses.csv --fov 90 --beams 9")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "  "),
        CLEAN.replace("\n", "\n\n,,\n"),
        CLEAN.replace("\n", ",\n"),
        "Candidate poses, in x and y\n" + CLEAN,
        "sep=,\n" + CLEAN,
        "# " + CLEAN + "# the end",
        "Yaw, Y ,X\n.5,1.25,+1.5\n\u22122,1e0,0.75",
        'id,x,note,y,yaw\n#1,1.5,"two\nlines",1.25,0.5\n#2,"0.75",,1,-2\n',
        '# a "remark\n' + CLEAN.replace("\n0.75", '\n#9,9,9\n  // 9,9,9\n%9;"9\n# 2 poses follow\n0.75'),
        "t,x,y,yaw\n#1,9,9,9\n2,1.5,1.25,0.5\n#2.5,9,9,9\n3,0.75,1,-2\n",
        "id,x,y,yaw\n#1,9,9,9\n2,1.5,1.25,0.5\n3,0.75,1,-2\n",
        'name,x,y,yaw\n#hall,9,9,9\n"#door",1.5,1.25,0.5\nsee #3,0.75,1,-2\n',
        CLEAN.replace("\n", ' # in m, and "rad\n'),
        CLEAN.replace(",", " ").replace("\n", " // at the door\n"),
        "# x,y\n" + CLEAN,
        "# y,x,yaw\n# " + CLEAN.replace("\n", "\n" + "#9,9,9\n" * 300, 1),
        "# x y yaw\n# the x y frame of the map\n1.5 1.25 0.5\n# y x yaw\n0.75 1 -2\n",
        "# timestamp(s) x y yaw Pr11 Pr12\n0 1.5 1.25 0.5\n1 0.75 1 -2\n",
        "x,y,yaw,# of hits\n1.5,1.25,0.5,3\n0.75,1,-2,4\n",
        "pos_x,y,theta\n" + CLEAN[8:],
        "x (cm),y [m],yaw_deg,x_error\n150,1.25,28.64788975654116,1\n75,1,-114.59155902616465,1\n",
    ],
    ids=range(27),
)
def test_files_as_people_save_them(content):
    assert column(score(content).stdout) == pytest.approx(column(score(CLEAN).stdout), rel=1e-7)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN + "\n1,NaN,0\n", "line 5: y is 'NaN'"),
        (CLEAN + "1,inf,0\n", "line 4"),
        (CLEAN + "1,,0\n", "line 4 has no value for y"),
        (CLEAN + "1,2\n", "line 4 has no value for yaw"),
        (CLEAN + "#DIV/0!,2,0\n", "line 4: x is '#DIV/0!'"),
        ("name,x,y\n#N/A,#N/A,#N/A\n", "line 2: x is '#N/A'"),
        (CLEAN + "1,5,1,25,0\n", "line 4 has 5 fields"),
        (CLEAN + '1,2,"0\n', "never closed"),
        ("x;y\n1,5;1.250\n", "one decimal mark"),
        ('x,y\n"1,250",2\n', "decimals or thousands"),
        ("x,y,X\n1,2,3\n", "twice"),
        ("x (ft),y\n1,2\n", "unknown unit"),
        ("1,2\n3,4\n", "no header"),
        ("# the x y frame of run 2\n1 2 3\n", "first row is '1', '2', '3'. Name them"),
        ("Run 2, yard\n1 2 3 4 0 0 0 1\n", "--columns _,x,y,z,qx,qy,qz,qw"),
        ("# a remark\na;b\n1,5;2,5\n", "the columns are 'a', 'b'."),
        ("# a remark\n", "only comments"),
        (CLEAN + "1,2,5%\n", "yaw is '5%'"),
        ("", "empty"),
    ],
)
def test_doubtful_files_are_refused(content, cause):
    message = score(content, refusal)
    assert "poses.csv" in message
    assert cause in message


def test_text_passes_through_quoted_and_disarmed():
    cells = ['=HYPERLINK("x")', "+1+1", "-2+3", "@SUM(A1)", "a,b", "a;=1", "-1.5", "caf\u00e9"]
    content = "x,y,=note\n" + "".join('1,1,"{}"\n'.format(cell.replace('"', '""')) for cell in cells)
    output = score(content).stdout
    assert [row["'=note"] for row in table(output)] == ["'" + cell for cell in cells[:4]] + cells[4:]
    assert '"a;=1"' in output


def test_no_poses_give_a_header_and_other_headings_a_note():
    assert score("x,y\n").stdout == "x,y,mi\n"
    assert "read from 'psi', not 'theta'" in score("x,y,theta,psi\n1,1,1,1\n").stderr


def test_what_is_doubtful_or_not_read_gets_a_note():
    assert "taken for comments" in score("id,x,y\n#1,1,1\n2,1,1\n").stderr
    assert "taken for labelled rows" in score("id,x,y\n#1,1,1\n#2,1,1\n").stderr
    assert "'rot_z' is not read" in score("x,y,rot_z\n1,1,1\n").stderr
    assert "not from 'pitch'" in score("x,y,pitch,qz,qw\n1,1,1,0,1\n").stderr
    assert "'tz' is not read" in score("x,y,tz\n1,1,1\n").stderr
    assert "z is read from 'pz'" in score("x,y,pz\n1,1,1\n").stderr


def test_a_label_like_a_comment_is_read_back():
    first = score('name,x,y\n"#door",1,1\n"//hall",1,1\n').stdout
    assert len(table(first)) == 2
    assert score(first).stdout == first


@pytest.mark.parametrize(
    ("name", "poses"),
    [
        ("commented_out.tum", [[1, 1, 1, 0, 0, 0]]),
        ("remark.tum", [[1, 1, 1, 0, 0, 0]]),
        ("mixed.csv", [[1, 2, 3]]),
        ("yaw_and_quat.csv", [[1, 1, 1, 0, math.pi / 2, 0]]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*read from the quaternion")
def test_nothing_is_gained_or_lost(name, poses):
    np.testing.assert_allclose(fsmi.load_poses(CASES / name, dimensions=3), poses, atol=1e-6)


def test_a_remark_is_no_header():
    with pytest.raises(fsmi.InvalidInput, match=r"first row is '10\.0'.*--columns _,x,y,z,qx,qy,qz,qw"):
        fsmi.load_poses(CASES / "prose_header.tum")


def test_a_spreadsheets_total_gets_a_note():
    assert "line 3 is labelled 'Total'" in score("name,x,y\na,1,1\nTotal,1,1\n").stderr


def test_bad_path_files():
    write_room()
    assert "no path id" in refusal("path map.yaml --paths -", input="path,x,y\n,1,1\n")
    assert "empty" in refusal("path map.yaml --paths -", input="path,x,y\n")
    assert "line 3" in refusal("path map.yaml --paths -", input="path,x,y\na,1,1\na,nan,1\n")
