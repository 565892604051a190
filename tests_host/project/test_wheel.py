"""The built package, away from the checkout."""

import os
import subprocess
import sys
import zipfile

import pytest
from hatchling.builders.wheel import WheelBuilder

from bongsu.common.errors import UserError
from bongsu.simulation import interpreter
from support import ROOT, bongsu


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(folder / "site")
    return folder / "site"


def test_it_brings_only_its_own_two_packages_and_the_licences(site):
    assert {path.name for path in site.iterdir() if path.suffix != ".dist-info"} == {
        "alertcodec",
        "bongsu",
    }
    assert {"LICENSE", "font.txt", "regions.txt", "sources.txt"} <= {
        path.name for path in site.glob("*.dist-info/licenses/**/*")
    }


def test_it_brings_every_file_of_the_host_package_and_the_systemd_example(site):
    def names(package):
        paths = (path.relative_to(package) for path in package.rglob("*.*"))
        return {path.as_posix() for path in paths if not {"device", "__pycache__"} & {*path.parts}}

    assert names(site / "bongsu") == names(ROOT / "tools" / "bongsu") | {"bongsu-listen.service"}


def test_a_postal_code_is_found_from_it(site):
    environment = {**os.environ, "PYTHONPATH": str(site)}
    assert "강남구" in bongsu("regions", "zip", "06236", cwd=site.parent, env=environment).stdout


@pytest.mark.parametrize("runtime", interpreter.RUNTIMES)
def test_the_demo_runs_from_it(site, runtime):
    options = {"cwd": site.parent, "env": {**os.environ, "PYTHONPATH": str(site)}}
    where = "from bongsu.common.paths import DEVICE_ROOT; print(DEVICE_ROOT)"
    root = subprocess.check_output([sys.executable, "-c", where], text=True, **options)
    assert root.strip() == str(site / "bongsu" / "device")
    result = bongsu("demo", "--runtime", runtime, **options)
    assert (result.returncode, result.stdout.count("ALARM")) == (0, 3)


def test_a_missing_micropython_is_named(monkeypatch):
    monkeypatch.delenv("BONGSU_MICROPYTHON", raising=False)
    monkeypatch.setattr(interpreter.shutil, "which", lambda *_, **__: None)
    with pytest.raises(UserError, match=r"unix port is missing.*BONGSU_MICROPYTHON"):
        interpreter.micropython_command()
