"""Calendar arithmetic and the CRC against the standard library."""

import binascii
from datetime import datetime, timedelta, timezone

from hypothesis import given
from hypothesis import strategies as st

from alertcodec.crc import crc16
from alertcodec.dates import calendar, from_mjd, iso_time, unix_time

MJD_ZERO = datetime(1858, 11, 17, tzinfo=timezone.utc)


def test_every_day_from_1970_to_past_2100():
    for mjd in range(40_587, 89_000):
        moment = MJD_ZERO + timedelta(mjd, minutes=mjd % 1440)
        fields, time = moment.timetuple()[:5], int(moment.timestamp())
        assert unix_time(*fields) == from_mjd(mjd, *fields[3:]) == time
        assert calendar(time + 59) == (*fields, 59)


def test_times_that_are_none():
    assert from_mjd(40_586, 0, 0) is from_mjd(61_235, 24, 0) is from_mjd(61_235, 0, 60) is None
    assert iso_time(None) is None
    assert iso_time(from_mjd(50_000, 3, 5)) == "1995-10-10T03:05:00Z"


@given(st.binary())
def test_the_crc(data):
    assert crc16(data + b"rest", len(data)) == binascii.crc_hqx(data, 0xFFFF) ^ 0xFFFF
