"""Linking the resident modules changes nothing that the firmware can see."""

import pytest

from bongsu.common.errors import UserError
from bongsu.deployment.compiler.link import LINKED, link, resident
from bongsu.deployment.compiler.shrink import shrink

SOURCES = {
    "firmware.low": "import json\n_BASE = 2\ndef double(n):\n    return n * _BASE\n",
    "firmware.high": (
        "import json\nfrom firmware.low import double\n_BASE = 10\n"
        "def total(n):\n    return double(n) + _BASE\n"
    ),
    "firmware.menu": "from firmware.low import double\n",
    LINKED: "from firmware.high import total\nfrom firmware.low import double\nsum = total(4)\n",
}


def test_the_members_run_as_one_module_and_the_others_import_from_it():
    assert resident(SOURCES) == ["firmware.low", "firmware.high", LINKED]
    tagged = enumerate(SOURCES.items())
    linked = link(
        {name: shrink(source, set(), False, f"{tag}_") for tag, (name, source) in tagged}
    )
    assert linked["firmware.menu"] == "from firmware.radio import double\n"
    assert set(linked) == {"firmware.menu", LINKED}
    scope = {}
    exec(linked[LINKED], scope)
    assert scope["sum"] == 18


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ("from firmware.low import double\ndef json(): pass\n", "json is both"),
        ("from firmware.low import double as total\n", "by its own name"),
    ],
)
def test_a_name_that_would_change_its_meaning_is_refused(source, complaint):
    with pytest.raises(UserError, match=complaint):
        link(SOURCES | {"firmware.high": source})
