import pytest

from bongsu.formats.captures import open_capture


@pytest.fixture
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def opened(tmp_path):
    def write_and_open(data):
        (tmp_path / "capture").write_bytes(data.encode() if isinstance(data, str) else data)
        return open_capture(tmp_path / "capture")

    return write_and_open
