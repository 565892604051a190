"""The names and scales that writing and reading CAP share."""

NAMESPACE = "urn:oasis:names:tc:emergency:cap:1.2"
PROFILE = "bongsu:1"  # in <code>: the version of the names below

# CAP leaves each valueName to the sender.
EVENT_CODE = "bongsu:event"
REGION_CODE = "bongsu:region"
PARAMETER = "bongsu:"  # followed by the name of a field of the radio's record

# The Korean profile, TTAK.OT-06.0055/R1. It fixes no name for the event code, so these are the
# names that KBS, the issuing consoles and the reference software use.
KOREAN_PROFILE = "대한민국정부"  # in <code>, followed by a version
KOREAN_VERSION = "1.1"
KOREAN_EVENT_CODES = ("KR.eventCode", "KRDSTCode")
REFERENCE_EVENT_CODE = "재난 종류 코드"  # follows the number of a revision of the T-DMB standard
KOREAN_REGION_CODES = ("KRDSTGeocode", "행정구역코드")
KOREAN_TEXTS = ("DMBText", "BroadcastText.ko-KR", "CBSText", "TTSText", "BoardText")
DMB_PRIORITY = "DMBPriority"
DRILL_NOTE = "민방위훈련"
LINE_BREAK = "<br/>"

# For each bearer that has priorities, the highest that a severity stands for, in rising order.
PRIORITIES = {
    "dmb": {"Unknown": 0, "Moderate": 1, "Severe": 2, "Extreme": 3},
    "cable": {"Minor": 3, "Moderate": 7, "Severe": 11, "Extreme": 15},
}


def severity(bearer: str, priority: int) -> str:
    scale = PRIORITIES.get(bearer, {})
    return next((name for name, top in scale.items() if priority <= top), "Unknown")
