"""The Korean CAP profile, read by `encode --cap` and written from a radio's records."""

import pytest

from alertcodec import FicDecoder
from alertcodec.event_names import event_codes
from bongsu.formats.cap.folder import CapFolder
from bongsu.formats.cap.reading import CapAlert
from bongsu.formats.encoders.draft import Draft, cable_section, cycle_fibs, twin
from support import SAMPLES
from support.air import Log, charset
from support.commands import run
from support.monitor import alert_record, cap_files, end_record

TEXT, GANGNEUNG = "공습경보. 지하로 대피", "5115000000"
EVENT_CODE = "TTAS.KO-07.0046/R5 재난 종류 코드"
EXERCISE = "Actual", "Exercise"


def encode(*arguments):
    return run("encode", "-o", "-", *arguments)


def heard(path, *options):
    result = encode("--cap", path, "--format", "fib", *options)
    assert result.exit_code == 0, result.stderr
    log = Log()
    FicDecoder(log, charset()).feed(result.stdout_bytes)
    return log.only


@pytest.fixture
def raid(tmp_path):
    def changed(*changes):
        content = (SAMPLES / "air-raid.xml").read_text("utf-8")
        for old, new in changes:
            assert old in content
            content = content.replace(old, new)
        (tmp_path / "raid.xml").write_text(content, "utf-8")
        return tmp_path / "raid.xml"

    return changed


def parameters(**values):
    pair = "<parameter><valueName>{}</valueName><value>{}</value></parameter>"
    return "<area>", "".join(pair.format(*each) for each in values.items()) + "<area>"


@pytest.mark.parametrize(("name", "event"), [("air-raid", "AL1"), ("dmb-priority", "MFW")])
def test_the_samples(name, event):
    alert = heard(SAMPLES / f"{name}.xml")
    assert (alert.event, alert.priority, alert.regions) == (event, 3, (GANGNEUNG,))
    assert CapAlert(str(SAMPLES / f"{name}.xml")).fields("cable", ["priority"]) == {"priority": 15}


@pytest.mark.parametrize("name", [EVENT_CODE, "KR.eventCode", "KRDSTCode"])
def test_a_korean_event_code_counts_even_if_it_is_new(raid, name):
    assert heard(raid((EVENT_CODE, name), (">AL1<", ">QQW<"))).event == "QQW"


@pytest.mark.parametrize(("name", "event"), [("민방공 공습경보", "AL1"), ("대설주의보", "HSA")])
def test_an_event_by_its_name(raid, name, event):
    assert heard(raid((">AL1<", "><"), ("민방공 공습경보", name))).event == event


@pytest.mark.parametrize(
    ("code", "regions"),
    [("0000000000", ()), ("51150", (GANGNEUNG,)), ("7711000000", ("7711000000",))],
)
def test_a_korean_geocode(raid, code, regions):
    assert heard(raid(("행정구역코드", "KRDSTGeocode"), (GANGNEUNG, code))).regions == regions


@pytest.mark.parametrize(
    ("change", "text"),
    [
        (parameters(CBSText="문자 대피", DMBText="방송 대피"), "방송 대피"),
        (parameters(DMBText="", CBSText="문자 대피"), "문자 대피"),
        (parameters(**{"BroadcastText.ko-KR": "자막 대피"}), "자막 대피"),
        (
            parameters(DMBText="공습경보&lt;br/&gt;\n  지하로&lt;BR&gt;대피"),
            "공습경보\n지하로\n대피",
        ),
        ((". 지하로", ".<br/>지하로"), "공습경보.\n지하로 대피"),
    ],
)
def test_texts(raid, change, text):
    assert heard(raid(change)).text == text


def test_an_exercise_is_a_drill_under_its_real_code(raid):
    alert = heard(raid(EXERCISE))
    assert (alert.event, alert.priority, alert.text) == ("AL1", 3, "[훈련] " + TEXT)
    assert heard(raid(EXERCISE, (TEXT, "훈련 공습경보"))).text == "훈련 공습경보"
    noted = "<code>대한민국정부1.0</code>", "<note>민방위훈련</note>"
    assert heard(raid(EXERCISE, noted)).event == "AL1"


def test_a_drill_that_would_lose_its_label_is_a_test(raid):
    assert heard(raid(EXERCISE), "--text", "공습").event == "RWT"
    assert heard(raid(EXERCISE, (TEXT, "[실제] 공습"))).event == "RWT"
    assert CapAlert(str(raid(EXERCISE))).fields("pty", ["text", "test"])["test"]


def test_a_release_is_an_alert(raid):
    all_clear = "<urgency>Immediate", "<responseType>AllClear</responseType><urgency>Past"
    assert heard(raid((">AL1<", ">CLR<"), all_clear)).event == "CLR"


@pytest.mark.parametrize(
    ("change", "complaint"),
    [((">Alert<", ">Cancel<"), "--event CDC or CLR"), ((">3<", ">9<"), "DMBPriority is '9'")],
)
def test_refusals(raid, change, complaint):
    result = encode("--cap", raid(change))
    assert (result.exit_code, result.stdout) == (2, "") and complaint in result.stderr


def test_every_code_is_encoded_where_its_bearer_has_one():
    for code in (code for code in event_codes() if len(code) == 3):
        assert code.encode() in cycle_fibs(Draft("dmb", code))[0]
        assert code.encode() in cable_section(Draft("cable", code))
    assert [twin(code) for code in ("AL1", "CAW", "TPW", "30")] == ["30", "30", "05", "AL1"]
    assert (twin("TRW", "태풍 북상"), twin("TRW", "테러 발생")) == ("05", None)
    assert "--release" in encode("--event", "CLR", "--bearer", "fm").stderr


def written(path, *records):
    folder = CapFolder(path, "bongsu.test")
    for record in records:
        folder.take(record)
    folder.write()
    return cap_files(path, "Alert")[0], cap_files(path, "Cancel")


def values(cap, path):
    return dict(zip(cap.all(path + "/valueName"), cap.all(path + "/value"), strict=True))


def test_an_alert_is_written_with_the_korean_names(tmp_path):
    record = alert_record(event="AL1", priority=3, text="공습\n대피", advice="지하로 가세요")
    alert, _ = written(tmp_path, record)
    assert alert.all("code") == ["bongsu:1", "대한민국정부1.1"]
    assert values(alert, "info/eventCode")["KR.eventCode"] == "AL1"
    found = values(alert, "info/parameter")
    assert (found["DMBPriority"], found["DMBText"]) == ("3", "공습<br/>대피")
    assert alert["info/instruction"].endswith("general advice: 지하로 가세요")
    assert heard(alert.path).text == "공습\n대피"


def test_an_fm_alert_is_written_with_its_letters_too(tmp_path):
    alert, _ = written(tmp_path, alert_record(bearer="fm", event="11", priority=None))
    assert alert.all("info/eventCode/value") == ["11", "MFW", "MFW"]


def test_a_release_is_written_as_an_alert_that_calls_for_nothing(tmp_path):
    alert, _ = written(tmp_path, alert_record(event="CLR", priority=3, action="notice"))
    said = [alert[f"info/{name}"] for name in ("responseType", "urgency", "severity")]
    assert said == ["AllClear", "Past", "Minor"]
    assert (heard(alert.path).event, heard(alert.path).priority) == ("CLR", 3)


def test_a_drill_and_its_cancel_are_exercises_from_when_the_text_says_so(tmp_path):
    first = alert_record(event="AL1", text="")
    drill = {**first, "type": "update", "text": "훈련 공습경보", "drill": True}
    alert, [cancel] = written(tmp_path, first, drill, end_record(first))
    assert (alert["status"], alert["note"], cancel["status"]) == (
        "Exercise",
        "민방위훈련",
        "Exercise",
    )
    assert (heard(alert.path).event, heard(alert.path).text) == ("AL1", "훈련 공습경보")


def test_a_transmission_that_stops_cancels_nothing(tmp_path):
    record = alert_record()
    stopped = {**end_record(record), "in_force": True}
    assert written(tmp_path / "held", record, stopped)[1] == []
    _, [cancel] = written(tmp_path / "lifted", record, stopped, end_record(record, "all-clear"))
    assert cancel["note"] == "all-clear"
