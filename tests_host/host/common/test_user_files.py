"""Limits on what people bring, and care for what they have."""

import os
from pathlib import Path

import pytest
from click.testing import CliRunner

from bongsu.cli import main
from bongsu.common.errors import UserError
from bongsu.common.user_files import read_limited, refuse_overwrite, write_whole
from bongsu.configuration import tii_csv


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


def test_writing_follows_a_link_and_touches_no_other_file(tmp_path):
    (tmp_path / "out.part").write_bytes(b"an input")
    (tmp_path / "link").symlink_to("out")
    for name in "out", "link":
        write_whole(tmp_path / name, name.encode())
    files = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert files == {"out.part": b"an input", "out": b"link", "link": b"link"}


def test_writing_that_is_cut_short_leaves_the_old_file_alone(tmp_path):
    def interrupted():
        yield b"half"
        raise KeyboardInterrupt

    write_whole(tmp_path / "out", iter([b"o", b"ld"]))
    with pytest.raises(KeyboardInterrupt):
        write_whole(tmp_path / "out", interrupted())
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def refusal(arguments):
    result = CliRunner().invoke(main, arguments)
    assert result.exit_code == 2 and result.stderr.count("\n") == 1, result.exception
    return result.stderr


@pytest.mark.parametrize(
    ("arguments", "limit"),
    [
        ("config --port absent --import", "128 KiB"),
        ("config --port absent --tii-table", "1 MiB"),
        ("deploy --port absent --dab-image", "1 MiB"),
        ("deploy --port absent --dab-patch", "1 MiB"),
        ("image -o out --dab-patch small --dab-image", "1 MiB"),
        ("image -o out --dab-patch", "1 MiB"),
        ("image -o out --micropython", "16 MiB"),
    ],
)
def test_a_file_of_4_gb_is_refused_with_the_limit(tmp_path, monkeypatch, arguments, limit):
    monkeypatch.chdir(tmp_path)
    Path("small").write_bytes(b"patch")
    Path("huge").touch()
    os.truncate("huge", 4 << 30)  # sparse
    message = refusal(f"{arguments} huge")
    assert "huge: too large" in message and f"the limit is {limit}" in message
    assert not Path("out").exists()


@pytest.mark.parametrize(
    "arguments",
    [
        "config --port absent --import mine --export ./mine",
        "config --port absent --tii-table mine --export ./mine",
        "image --micropython mine -o ./mine",
        "image --dab-patch mine -o ./mine",
        "image --dab-image mine --dab-patch other -o ./mine",
    ],
)
def test_no_command_writes_over_its_input(tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    Path("mine").write_text("precious")
    Path("other").write_text("patch")
    assert "is one of the inputs" in refusal(arguments)
    assert Path("mine").read_text() == "precious"


def test_a_long_tii_table_costs_one_search_a_name_and_a_longer_one_none(tmp_path, monkeypatch):
    searches = []
    monkeypatch.setattr(tii_csv, "resolve_region", lambda name: searches.append(name) or "5013")
    path = tmp_path / "tii.csv"
    path.write_text("main_id,sub_id,region\n" + "1,2,Seogwipo\n" * 40_000)
    with pytest.raises(UserError, match="the limit is 10,000 rows"):
        tii_csv.read_tii_csv(path)
    assert not searches
    path.write_text("main_id,sub_id,region\n" + "1,2,Seogwipo\n" * 10_000)
    assert tii_csv.read_tii_csv(path) == [(1, 2, "5013")] and searches == ["Seogwipo"]
