import pytest

from ppssp.formats.psplib_text import Mode, PsplibJob, PsplibResource, parse_psplib, read_psplib
from ppssp.instances.errors import InputError
from tests.locations import shared_file

NETWORK = """\
****************************************
projects                      :  1
jobs (incl. supersource/sink ):  4
horizon                       :  20
RESOURCES
  - renewable                 :  1   R
  - nonrenewable              :  1   N
  - doubly constrained        :  0   D
PROJECT INFORMATION:
pronr.  #jobs rel.date duedate tardcost  MPM-Time
    1      2      3       9        1       5
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          1           2
   2        2          1           3
   3        1          1           4
   4        1          0
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  N 1
----------------------------------------
  1      1     0       0    0
  2      1     2       7    6
         2     5       4    1
  3      1     3       2    8
  4      1     0       0    0
RESOURCEAVAILABILITIES:
  R 1  N 1
   11   42
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_reads_every_field(tmp_path, encoding):
    path = tmp_path / "small.mm"
    path.write_text(NETWORK, encoding=encoding, newline="\r\n")
    project = read_psplib(path)
    assert (project.horizon, project.release) == (20, 3)
    assert project.resources == (PsplibResource("R1", True, 11), PsplibResource("N1", False, 42))
    assert project.jobs[1] == PsplibJob(2, (Mode(2, (7, 6)), Mode(5, (4, 1))), (3,))


@pytest.mark.parametrize(
    ("line", "text", "cause"),
    [
        (2, "projects : 2", "exactly one project"),
        (4, "horizon :", "expected one number"),
        (8, "- doubly constrained : 1 D", "not supported"),
        (11, "1 5 3 9 1 5", "do not make the 4"),
        (15, "3 2 1 3", "expected job 2"),
        (15, "2 2 2 3", "declares 2 successors but lists 1"),
        (15, "2 2 1 9", "successor 9"),
        (16, "3 1 1 2", "cycle"),
        (19, "jobnr. mode duration R 1 R 2", "R1, N1"),
        (22, "2 1 2 7", "expected 5 numbers"),
        (23, "3 5 4 1", "expected mode 2 of job 2"),
        (24, "3 1 -3 2 8", "not '-3'"),
        (28, "11", "expected 2 numbers"),
        (29, "7 7", "unexpected text"),
    ],
)
def test_a_fault_names_the_file_line_and_cause(tmp_path, line, text, cause):
    lines = NETWORK.split("\n")
    lines[line - 1] = text
    path = tmp_path / "bad.mm"
    path.write_text("\n".join(lines))
    with pytest.raises(InputError, match=cause) as raised:
        read_psplib(path)
    assert (raised.value.file, raised.value.place) == (str(path), f"line {line}")


def test_every_truncation_is_refused():
    lines = NETWORK.splitlines()
    for kept in range(len(lines)):
        with pytest.raises(InputError, match=r"ends before|not a PSPLIB file"):
            parse_psplib("\n".join(lines[:kept]))


@pytest.mark.parametrize(("folder", "pattern", "modes"), [("networks", "*.mm", 3), ("psplib", "*.sm", 1)])
def test_reads_the_published_files(folder, pattern, modes):
    projects = [read_psplib(path) for path in shared_file(f"public/{folder}").glob(pattern)]
    assert {len(job.modes) for project in projects for job in project.jobs[1:-1]} == {modes}
