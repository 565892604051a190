"""`config`, `monitor` and `bridge` against the pseudo-terminals of `bongsu sim`."""

import json
import re
import subprocess

from bongsu.formats.encoders import cable, dmb
from support import BONGSU, bongsu
from support.panel import running_sim


def test_the_commands_for_a_board_can_be_tried_without_one(tmp_path):
    message = dmb.message_fibs(dmb.message("EQW", 2, ["2635000000"], "지진 대피 " * 20))
    (tmp_path / "fibs").write_bytes(b"".join(dmb.carousel([message], 1)))
    (tmp_path / "ts").write_bytes(b"".join(cable.packets([cable.section(text="케이블")])))
    with running_sim() as (sim, _):
        console, feed = (re.search(r"/dev/[\w/]+", sim.stdout.readline())[0] for _ in range(2))
        assert bongsu("config", "--port", console, "--region", "해운대구").returncode == 0
        assert "2635000000" in bongsu("config", "--port", console, "regions").stdout

        command = [*BONGSU, "monitor", "--port", console, "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as monitor:
            try:
                records = map(json.loads, monitor.stdout)
                assert next(records)["type"] == "online"
                bridge = bongsu("bridge", "--port", feed, tmp_path / "fibs", tmp_path / "ts")
                assert bridge.returncode == 0
                alerts = (record for record in records if record["type"] == "alert")
                heard = {each["bearer"]: each for each in (next(alerts), next(alerts))}
            finally:
                monitor.terminate()
    assert (heard["dmb"]["match"], heard["dmb"]["text"]) == ("inside", ("지진 대피 " * 20).strip())
    assert heard["cable"]["text"] == "케이블"
