"""Limits on what people bring, and care for what they have."""

import os
from pathlib import Path

import pytest

from bongsu.errors import UserError
from bongsu.user_files import read_limited, refuse_overwrite


def test_a_file_is_read_up_to_the_limit_and_no_further(tmp_path):
    path = tmp_path / "table"
    path.write_bytes(b"x" * 2048)
    assert read_limited(path, 2048, "a table") == b"x" * 2048
    with pytest.raises(UserError, match="too large for a table: the limit is 2,047 bytes"):
        read_limited(path, 2047, "a table")


def test_an_endless_device_is_refused():
    with pytest.raises(UserError, match=r"^/dev/zero: too large for a table: the limit is 1 MiB$"):
        read_limited("/dev/zero", 1 << 20, "a table")


def test_a_pipe_is_read_and_limited():
    reader, writer = os.pipe()
    os.write(writer, b"x" * 1025)
    with pytest.raises(UserError, match="1 KiB"):  # while the writer has yet to finish
        read_limited(f"/dev/fd/{reader}", 1024, "a table")
    os.write(writer, b"rest")
    os.close(writer)
    assert read_limited(f"/dev/fd/{reader}", 1024, "a table") == b"rest"
    os.close(reader)


@pytest.mark.parametrize(("name", "cause"), [("absent", "No such file"), ("", "Is a directory")])
def test_what_cannot_be_read_is_named(tmp_path, name, cause):
    with pytest.raises(UserError, match=f"{tmp_path / name}: {cause}"):
        read_limited(tmp_path / name, 1024, "a table")


@pytest.mark.parametrize("output", ["input", "./input", "folder/../input", "soft", "hard"])
def test_an_input_is_known_under_any_name(tmp_path, monkeypatch, output):
    monkeypatch.chdir(tmp_path)
    Path("input").touch()
    Path("folder").mkdir()
    os.symlink("input", "soft")
    os.link("input", "hard")
    with pytest.raises(UserError, match="is one of the inputs"):
        refuse_overwrite(output, None, "absent", tmp_path / "input")


def test_other_outputs_pass(tmp_path):
    (tmp_path / "input").touch()
    (tmp_path / "old").touch()
    for output in None, tmp_path / "new", tmp_path / "old", "/dev/null":
        refuse_overwrite(output, tmp_path / "input", "/dev/null")
