"""Ports, the console client and `bongsu config`, against a simulated radio behind a pty."""

import errno
import json
import sys
from types import SimpleNamespace

import pytest
import serial

from bongsu.commands import deploy, version
from bongsu.common import ports
from bongsu.common.errors import UserError
from bongsu.configuration import settings_file
from bongsu.configuration.tii_csv import read_tii_csv, stored_table
from bongsu.formats.encoders.fm import station_groups
from bongsu.live.console_client import ConsoleClient, NoAnswer, PortLost
from support import ROOT
from support.commands import run

if sys.platform == "win32":
    pytest.skip("Windows has no pty", allow_module_level=True)
from support.serial_radio import SerialRadio, Socket

SEOGWIPO = "5013000000"
CP2102, CH340, MODEM = 0x10C4, 0x1A86, 0x1199


@pytest.fixture
def radio():
    with SerialRadio(settings={"volume": 9}, speed=50) as radio:
        yield radio


def config(radio, *arguments, status=0):
    result = run("config", "--port", radio.port, *arguments)
    assert result.exit_code == status, (result.output, result.exception)
    return result.output


def on_flash(radio, name):
    return radio.do(lambda simulator: (simulator.flash / "data" / name).read_text())


def test_the_only_board_is_found(monkeypatch):
    def find(*vendors):
        found = [SimpleNamespace(device=f"COM{n}", vid=vid) for n, vid in enumerate(vendors)]
        monkeypatch.setattr(ports.list_ports, "comports", lambda: found)
        return ports.find_port(None)

    assert find(None, MODEM, CH340) == "COM2"
    with pytest.raises(UserError, match=r"no board.*COM1.*--port"):
        find(None, MODEM)
    with pytest.raises(UserError, match=r"several.*COM0, COM1.*--port"):
        find(CP2102, CH340)


def test_a_port_that_does_not_open_gets_its_cure(monkeypatch):
    socket = Socket()
    with ports.open_port(socket.port), pytest.raises(UserError, match="busy; close"):
        ports.open_port(socket.port)
    socket.close()
    with pytest.raises(UserError, match="plug the board in"):
        ports.open_port(socket.port)

    def deny(line):  # file modes would not stop root
        raise serial.SerialException(errno.EACCES, "could not open port")

    monkeypatch.setattr(serial.Serial, "open", deny)
    with pytest.raises(UserError, match="dialout"):
        ports.open_port(socket.port)


def test_the_client_outlasts_half_a_line_and_a_reboot(radio):
    with ports.open_port(radio.port) as port:
        client = ConsoleClient(port)
        assert client.command("get volume")["settings"] == {"volume": 9}
        port.write(b"set volume 1")
        assert client.command("reboot")["ok"]
        assert client.command("get volume")["settings"] == {"volume": 9}
        assert client.command("x" * 210)["error"] == "the line is too long"

        radio.do(lambda simulator: (simulator.fault("fm", "no_answer"), simulator.run(10_000)))
        client.command("status")
        assert "fm_tuner" in [record.get("fault") for record in client.records(0)]
        radio.unplug()
        with pytest.raises(PortLost):
            client.records(1)


def test_a_radio_that_is_off_duty_is_no_answer(radio):
    radio.do(lambda simulator: (simulator.run(2000), simulator.interrupt()))
    with ports.open_port(radio.port) as port, pytest.raises(NoAnswer):
        ConsoleClient(port).command("status", 0.3)


def test_settings_go_from_one_radio_to_another(radio, tmp_path):
    changes = "--set", "cable_channels=15.20=fm:89.1", "--set", "muted_classes=fire,dust"
    saved = config(radio, "--region", "서귀포시", *changes, "--set", "travel=on")
    assert "Regions: 제주특별자치도 서귀포시" in saved
    assert config(radio, "regions", "travel") == f"regions={SEOGWIPO}\ntravel=on\n"
    assert "volume=9\n" in config(radio)
    config(radio, "--export", tmp_path / "home.json")
    with SerialRadio(settings={"presets": ["fm:89.1"]}, speed=50) as other:
        assert "제주특별자치도 서귀포시" in config(other, "--import", tmp_path / "home.json")
        stored = [json.loads(on_flash(each, "settings.json")) for each in (radio, other)]
        assert stored[0] == stored[1] and stored[1]["muted_classes"] == ["fire", "dust"]
        assert "already" in config(other, "--import", tmp_path / "home.json")


def test_a_bad_value_or_a_full_flash_changes_nothing(radio, tmp_path):
    before = on_flash(radio, "settings.json")
    (tmp_path / "bad.json").write_text('{"volume": 3, "siren_s": 1}')
    assert "bad.json: siren_s takes" in config(radio, "--import", tmp_path / "bad.json", status=2)
    assert "no setting called volum" in config(radio, "volum", "--set", "volume=3", status=2)
    radio.do(lambda simulator: simulator.fault("flash", "full"))
    assert "not saved" in config(radio, "--set", "volume=3", status=2)
    assert on_flash(radio, "settings.json") == before


def test_a_transmitter_table_arrives_whole(radio, tmp_path):
    table = tmp_path / "tii.csv"
    rows = "".join(f"69,{sub},{SEOGWIPO}\n" for sub in range(24))
    table.write_bytes((ROOT / "docs" / "maker/tii-example.csv").read_bytes() + rows.encode())
    assert "29 rows" in config(radio, "--tii-table", table)
    assert on_flash(radio, "tii.txt") == stored_table(read_tii_csv(table))


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be", "cp949"],
)
def test_a_settings_file_is_read_as_pcs_save_it(tmp_path, encoding):
    text = '{"regions": ["서귀포시", 5011000000],\r\n"alert_stations": [99.1], "volume": 3.0}\r\n'
    (tmp_path / "home.json").write_bytes(text.encode(encoding))
    assert settings_file.read(tmp_path / "home.json") == {
        "regions": (SEOGWIPO, "5011000000"),
        "alert_stations": ("99.1",),
        "volume": 3,
    }


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "line 1: not JSON"),
        (b'{"volume": 3\n"power": true}', "line 2: not JSON"),
        (b"[1]", "no settings"),
        (b"[" * 100_000, "not a settings file"),
        (b"{\xff\xff}", "save it as UTF-8"),
        (b'{"volume": 3, "volume": 4}', "twice"),
        (b'{"version": 2, "volume": 3}', "version 2"),
        (b'{"volum": 3}', "no setting called volum"),
        (b'{"volume": null}', "volume takes"),
        (b'{"regions": ["Atlantis"]}', "Atlantis"),
        (json.dumps({"regions": ["Seogwipo"] * 9000}).encode(), "limit is 2,000 characters"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_settings_file_names_its_cause(tmp_path, content, cause):
    (tmp_path / "home.json").write_bytes(content)
    with pytest.raises(UserError, match=f"home.json: .*{cause}"):
        settings_file.read(tmp_path / "home.json")


def test_deploy_waits_until_the_radio_is_on_duty(radio, capsys):
    radio.do(lambda simulator: simulator.rds(station_groups(), loop=True))
    with ports.open_port(radio.port) as port:
        deploy._report_duty(port)
    assert "On duty, watching fm." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        ({"ok": True, "version": "3.0.0"}, "3.0.0"),
        ({"ok": False, "error": "no such command"}, "0.1.0; `bongsu deploy` installs 3.0.0"),
    ],
)
def test_version_compares_the_radio_with_the_tools(monkeypatch, reply, said):
    monkeypatch.setattr(version, "firmware_version", lambda: "3.0.0")
    assert run("version").output == "Bongsu 3.0.0\n"
    monkeypatch.setattr(ConsoleClient, "command", lambda _, line: {"version": reply}[line])
    socket = Socket()
    output = run("version", "--port", socket.port).output
    socket.close()
    assert output == f"Bongsu 3.0.0\nThe radio runs {said}\n"


def test_the_radio_and_the_tools_of_one_tree_have_one_version(radio):
    output = run("version", "--port", radio.port).output
    assert output == "Bongsu {0}\nThe radio runs {0}\n".format(version.firmware_version())


def test_an_address_is_read_back_with_what_was_not_used(radio, tmp_path):
    address = "서울 강남구 테헤란로 152"
    (tmp_path / "home.json").write_text(json.dumps({"regions": address}))
    for arguments in ("--region", address), ("--import", tmp_path / "home.json"):
        output = config(radio, *arguments)
        assert "Regions: 서울특별시 강남구 (" in output and "Not used: 테헤란로 152" in output
