"""CAP files from records. Reading one back validates it against the OASIS schema."""

import re
import shutil
from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from alertcodec.event_names import event_codes
from bongsu.common.errors import UserError
from bongsu.formats.cap.folder import CapFolder
from support import bongsu
from support.monitor import Cap, alert_record, cap_files, end_record


def write(path, *records, sender="bongsu.test"):
    folder = CapFolder(path, sender)
    for record in records:
        folder.take(record)
        folder.write()
    return cap_files(path, "Alert")


def test_replay_leaves_an_fm_alert_with_its_late_text_and_a_cancel(tmp_path):
    log, folder = tmp_path / "quake.spy", tmp_path / "new" / "cap"
    bongsu("encode", "--region", "서귀포", "--text", "지진 <대피> & 주의", "--end", "-o", log)
    result = bongsu("replay", log, "--cap", folder, "--json")
    assert '"type": "update"' in result.stdout
    [alert], [cancel] = cap_files(folder, "Alert"), cap_files(folder, "Cancel")
    assert len(list(folder.iterdir())) == 2
    assert alert["info/description"] == "지진 <대피> & 주의"
    assert (alert["status"], alert["info/category"]) == ("Actual", "Geo")
    assert alert.all("info/area/geocode/valueName") == ["bongsu:region", "KRDSTGeocode"]
    assert alert.all("info/area/geocode/value") == ["5013000000"] * 2
    assert alert["info/area/areaDesc"] == "제주특별자치도 서귀포시"
    assert cancel["references"].split(",") == [alert["sender"], alert["identifier"], alert["sent"]]
    assert cancel["identifier"] != alert["identifier"] == alert.path.stem


def test_the_schema_check_can_fail(tmp_path):
    [alert] = write(tmp_path, alert_record())
    alert.path.write_bytes(alert.path.read_bytes().replace(b"+09:00", b"Z"))
    with pytest.raises(Exception, match="sent"):
        Cap(alert.path)


@pytest.mark.parametrize(
    ("bearer", "event", "priority", "severity"),
    [
        ("dmb", "EQW", 3, "Extreme"),
        ("dmb", "EQW", 2, "Severe"),
        ("dmb", "EQW", 1, "Moderate"),
        ("dmb", "EQW", 0, "Unknown"),
        ("cable", "EQW", 12, "Extreme"),
        ("cable", "EQW", 8, "Severe"),
        ("cable", "EQW", 7, "Moderate"),
        ("cable", "EQW", 3, "Minor"),
        ("fm", "02", None, "Severe"),
        ("fm", "01", None, "Moderate"),
    ],
)
def test_severity_is_the_senders(tmp_path, bearer, event, priority, severity):
    record = alert_record(bearer=bearer, event=event, priority=priority, action="icon")
    assert write(tmp_path, record)[0]["info/severity"] == severity


def test_a_test_and_its_cancel_say_so_and_name_no_disaster(tmp_path):
    record = alert_record(test=True, action="test")
    [alert] = write(tmp_path, record, end_record(record))
    assert alert["status"] == cap_files(tmp_path, "Cancel")[0]["status"] == "Test"
    assert alert["info/event"] == "시험"


def test_every_event_gives_a_valid_file(tmp_path):
    folder = CapFolder(tmp_path, "bongsu.test")
    for code in event_codes():
        folder.take(alert_record(event=code, key=code, regions=[], issued=None))
    folder.write()
    alerts = {cap["info/eventCode/value"]: cap for cap in cap_files(tmp_path, "Alert")}
    assert sorted(alerts) == sorted(event_codes())
    assert alerts["EAT"]["info/responseType"] == "AllClear"
    assert alerts["EAN"]["info/area/areaDesc"] == "전국"


@settings(max_examples=30)
@given(event=st.text(min_size=1) | st.just("../ ,<&"), text=st.text() | st.just("\0\uffff]]>"))
def test_no_broadcast_breaks_the_xml_or_the_file_name(tmp_path_factory, event, text):
    [alert] = write(tmp_path_factory.mktemp("cap"), alert_record(event=event, text=text))
    assert re.fullmatch(r"[\w-]+", alert["identifier"], re.ASCII)


@pytest.mark.parametrize("issued", ["2001-01-01T00:00:00Z", "2200-01-01T00:00:00Z"])
def test_a_wrong_clock_neither_delays_nor_expires_an_alert(tmp_path, issued):
    [alert] = write(tmp_path, alert_record(issued=issued, duration_min=60))
    effective, sent, expires = (
        datetime.fromisoformat(alert[name]) for name in ("info/effective", "sent", "info/expires")
    )
    assert effective <= sent == expires - timedelta(hours=1)


def test_a_key_that_comes_again_is_a_new_alert(tmp_path):
    record = alert_record(key="pty31:C001")
    assert len(write(tmp_path, record, end_record(record), record)) == 2


def test_what_a_receiver_must_pass_over_gets_no_file(tmp_path):
    record = alert_record(action="ignored")
    write(tmp_path, record, end_record(record))
    assert list(tmp_path.iterdir()) == []


def test_a_later_run_adopts_only_its_own_open_alerts(tmp_path):
    running, over = alert_record(key="running"), alert_record(key="over")
    write(tmp_path, running, over, end_record(over))
    write(tmp_path, alert_record(key="theirs"), sender="bongsu.other")
    (tmp_path / "bongsu-notes.xml").write_text("not XML")
    folder = CapFolder(tmp_path, "bongsu.test")
    assert [alert["key"] for alert in folder.resume()] == ["running"]
    (tmp_path / "bongsu-notes.xml").unlink()
    for record in running, end_record(running):
        folder.take(record)
    folder.write()
    assert (len(cap_files(tmp_path, "Alert")), len(cap_files(tmp_path, "Cancel"))) == (3, 2)


def test_what_cannot_be_written_is_reported_and_kept(tmp_path):
    path = tmp_path / "cap"
    folder = CapFolder(path, "bongsu.test")
    shutil.rmtree(path)
    path.touch()
    folder.take(alert_record())
    for attempt in folder.write, lambda: CapFolder(path, "bongsu.test"):
        with pytest.raises(UserError, match="not a folder"):
            attempt()
    path.unlink()
    folder.write()
    assert len(cap_files(path, "Alert")) == 1
