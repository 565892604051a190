"""Whether an alert is over, in the owner's words."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.owner.status import Status

# After these the radio has only stopped hearing it, and nobody has said that the danger is past.
_UNSURE = "padding|only other|time limit|not heard|too many|unknown"


def words(status: "Status", reason: str) -> str:
    """`reason` is that of its `end` record, "unknown" if it has none, or "" while in force."""
    if not reason:
        return status.say("발령 중", "In force")
    if any(reason.startswith(start) for start in _UNSURE.split("|")):
        return status.say("송출 중단", "Off air")
    return status.say("종료됨", "Over")
