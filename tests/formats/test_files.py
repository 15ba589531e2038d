import errno
import os
import stat

import pytest

import ppssp
from ppssp.formats import check_destination
from ppssp.formats.files import read_bytes, write_atomically
from ppssp.instances import limits

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


def test_missing_file_and_folder_are_refused(tmp_path):
    with pytest.raises(ppssp.InputError, match=r"absent\.json: cannot read the file"):
        ppssp.read(tmp_path / "absent.json")
    with pytest.raises(ppssp.InputError, match="this folder holds no CSV file"):
        ppssp.read(tmp_path)


def test_file_size_is_limited(saved, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    assert read_bytes(saved(b"x" * 10)) == b"x" * 10
    with pytest.raises(ppssp.InputError, match="the limit is 10 bytes"):
        read_bytes(saved(b"x" * 11))


@pytest.mark.parametrize(
    ("name", "cause"), [("absent/plan.json", "no folder"), ("", "a folder"), ("plan.doc", r"cannot write a \.doc")]
)
def test_bad_destination_is_refused(tmp_path, name, cause):
    with pytest.raises(ppssp.InputError, match=cause):
        check_destination(tmp_path / name)


def test_checking_a_destination_leaves_nothing_behind(tmp_path):
    check_destination(tmp_path / "plan.JSON")
    assert list(tmp_path.iterdir()) == []


def test_failed_write_keeps_the_old_file(saved, monkeypatch):
    def full_disk(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = saved("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(ppssp.InputError, match="no space left"):
        write_atomically(path, "new")
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


@posix_only
def test_new_file_has_ordinary_permissions_and_an_old_one_keeps_its_own(tmp_path, saved):
    path = tmp_path / "new"
    write_atomically(path, b"first")
    assert path.stat().st_mode == saved("plain").stat().st_mode
    path.chmod(0o640)
    write_atomically(path, "second")
    assert (stat.S_IMODE(path.stat().st_mode), path.read_text()) == (0o640, "second")


@posix_only
def test_link_is_written_through(tmp_path, saved):
    target, link = saved("old"), tmp_path / "link.json"
    link.symlink_to(target)
    write_atomically(link, "new")
    assert (link.is_symlink(), target.read_text()) == (True, "new")


@posix_only
def test_pipe_is_written_in_place(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(tmp_path / "pipe", "plan")
    assert os.read(reader, 10) == b"plan"
    os.close(reader)
