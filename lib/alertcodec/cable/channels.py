"""What a section says about channels: those it spares, and where its details and sound are."""

from struct import unpack_from

from alertcodec.cable.table import Table, descriptors, printable


def is_exception(table: Table, in_band: bool, service: tuple[int, ...]) -> bool:
    """7.4: each path has its own way of naming a service, and a zero names none."""
    _, major, minor, source_id, rf_channel, program_number = service
    for at in range(0, len(table.exceptions), 5):
        flag, first, second = unpack_from(">BHH", table.exceptions, at)
        if in_band:
            if flag & 0x80 and major and first & 0x3FF == major and second & 0x3FF == minor:
                return True
        elif not flag & 0x80 and source_id and second == source_id:
            return True
    for tag, body in descriptors(table.descriptors):
        if tag == 1 and body and in_band and rf_channel:
            for at in range(1, min(len(body) - 2, body[0] * 3), 3):
                if unpack_from(">BH", body, at) == (rf_channel, program_number):
                    return True
    return False


def details_channel(table: Table, in_band: bool) -> dict[str, int]:
    """Where 7.5 and 7.6 send the receiver, in the terms of the path that the alert came by."""
    channel = {}
    if in_band:
        if table.major:
            channel["major"], channel["minor"] = table.major, table.minor
        for tag, body in descriptors(table.descriptors):
            if tag == 0 and len(body) > 2:
                channel["rf_channel"], channel["program_number"] = unpack_from(">BH", body)
    else:
        if table.source_id:
            channel["source_id"] = table.source_id
        if table.audio_source_id:
            channel["audio_source_id"] = table.audio_source_id
    return channel


def audio_note(table: Table) -> str:
    """Audio files (5.1.3) lie in a carousel that the radio does not get. Names the first."""
    note = ""
    for tag, body in descriptors(table.descriptors):
        at = 1
        while tag == 2 and at + 2 < len(body):
            note = "audio file not played"
            if body[at + 1] & 0x80:
                return note + ": " + printable(body[at + 3 : at + 3 + min(body[at + 2], 32)])
            at += 1 + body[at]
    return note
