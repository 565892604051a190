"""What an event code means to a receiver: its class, its level and its twins on other bearers.

Codes are the three letters of TTAS.KO-07.0046 appendix I, which cable shares, or the two hex
digits of TTAS.KO-07.0019 table 2. Their names are in `event_names`, which is far larger.
"""

TEST_EVENTS = ("NPT", "RMT", "RWT", "STT", "DMO", "PTY30")
NATIONAL_EMERGENCY = "EAN"
ALL_CLEAR = "EAT"

# No setting silences these classes.
CRITICAL_CLASSES = ("earthquake", "tsunami", "air_raid", "nuclear", "evacuation", "national")
# FM has one word, 해일, for tsunami and storm surge: it is taken for the graver of the two.
_CLASSES = (
    "earthquake EQW 07 08 ;tsunami TSW TSA 09 0A 0B ;air_raid 30 ;nuclear NUW RHW ;"
    "evacuation EVI SPW ;national EAN EAT NIC ;"
    "flood HRA HRW SSA SSW CFW CFA FFW FFA FFS FLW FLA FLS 01 02 03 ;"
    "storm WWW HWW HWA HUW HUA HLS SVR SVA SVS SMW SPS TOR TOA TRW TRA 04 05 06 ;"
    "winter HSW HAS CWA CWW BZW WSW WSA 0C 0D 0E ;fire HAW MFW FRW 0F 10 11 21 ;"
    "land AVW AVA VOW ;dust YSW DSW ;civil CAE CDW CEM HMW LEW LAE TOE 20 ;"
    "information RTW ADR NMN ;test NPT RMT RWT STT DMO PTY30 "
)
# Listed, because the last letter misleads: HSW is a watch and HAS a warning.
_WATCHES_AND_STATEMENTS = (
    " HRA HSW SSA CWA AVA CFA FFA FLA HWA HUA SVA TOA TRA TSA WSA FFS FLS HLS SVS SPS"
    " 01 04 09 0C 0F "
)
_TWINS = (
    " 01 HRA ; 02 HRW ; 03 HRW ; 04 HUA TRA ; 05 HUW TRW ; 06 HUW TRW ; 07 EQW ; 08 EQW ;"
    " 09 TSA SSA ; 0A TSW SSW ; 0B TSW SSW ; 0C HSW ; 0D HAS ; 0E HAS ; 10 MFW ; 11 MFW ; 21 FRW "
)


def event_class(event: str) -> str:
    """The class that picks the siren and that the owner may mute; "other" for unknown codes."""
    at = _CLASSES.find(" %s " % event) if " " not in event else -1
    if at < 0:
        # Table 2 keeps 31 to 3F for further states of emergency.
        return "national" if len(event) == 2 and event[0] == "3" else "other"
    start = _CLASSES.rfind(";", 0, at) + 1
    return _CLASSES[start : _CLASSES.find(" ", start)]


def is_watch_or_statement(event: str) -> bool:
    return " " not in event and " %s " % event in _WATCHES_AND_STATEMENTS


def same_event(first: str, second: str) -> bool:
    """Whether two codes, perhaps from different bearers, name one event."""
    if len(first) == len(second):
        return first == second
    return any(" %s " % first in row and " %s " % second in row for row in _TWINS.split(";"))
