"""Captures that several test files read."""

from bongsu.formats.encoders import dmb

# Each capture's number of groups, FIBs or packets, as its publisher or another decoder counts
CAPTURES = {
    "rds/australia_F100_2022-02-16.spy": 1193,
    "rds/canada_CE5C_2019-05-05.spy": 803,
    "rds/denmark_973F_2019-05-04.spy": 1267,
    "rds/finland_6403_2018-09-05.rds": 4990,
    "rds/poland_3566_2015-09-10.rds": 2072,
    "rds/romania_E029_2021-07-28.spy": 421,
    "rds/romania_E05F_2021-07-28.spy": 667,
    "rds/russia_785A_2019-05-04.spy": 1047,
    "rds/sweden_E203_2020-08-21.spy": 1448,
    "rds/sweden_E220_2019-05-04.spy": 407,
    "rds/sweden_E224_2019-05-04.spy": 3489,
    "rds/sweden_EC02_2020-08-21.spy": 3361,
    "dab/de-swr-2017-05-04.fic": 492,
    "dab/de-swr-2017-05-24.fic": 240,
    "dab/nl-2016-inverted-fib-crc.eti": 195,
    "dab/si-multiplex-r1-2017.eti": 174,
}
FIBS = list(dmb.carousel([dmb.message_fibs(dmb.message("EQW", issued=0))], 1.2, time=0))
LOG = "% RDS hexgroups\nE203 0548 ---- 5352 @0644\n---- ---- ---- ----\nE203 2540 ABCD EF01\n"
GROUPS = [
    (0, bytes.fromhex("E203 0548 0000 5352 0C")),
    (87_600, bytes.fromhex("0000 0000 0000 0000 FF")),
    (175_200, bytes.fromhex("E203 2540 ABCD EF01 00")),
]
SAVED_AS = {
    "clean": lambda text: text.encode(),
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16LE without BOM": lambda text: text.encode("utf-16-le"),
    "UTF-16BE without BOM": lambda text: text.encode("utf-16-be"),
    "UTF-16 cut inside a character": lambda text: text.encode("utf-16") + b"E",
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "lower case": lambda text: text.lower().encode(),
    "blank lines and indents": lambda text: text.replace("\n", " \n\n\t").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "cut off": lambda text: (text + "E203 25").encode(),
    "CP949 comment": lambda text: ("# 서울\n" + text).encode("cp949"),
}


def units(capture):
    return [unit for _, unit in capture]
