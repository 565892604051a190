"""Loads a CAP file that anybody may have written, and finds things in it."""

import codecs
import re
import unicodedata
from xml.etree.ElementTree import Element, ParseError

import click
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from bongsu.common.errors import UserError
from bongsu.common.user_files import marked_encoding
from bongsu.formats.cap import terms

MAX_BYTES = 1 << 20
_ROOTS = (f"{{{terms.NAMESPACE}}}alert", "{urn:oasis:names:tc:emergency:cap:1.1}alert")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)""")


def load(path: str) -> Element:
    """The <alert> element. A path of - is standard input."""
    try:
        with click.open_file(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}") from error
    if len(data) > MAX_BYTES:
        raise UserError(f"{path}: a CAP file may have 1 MiB at most; take out its attachments")
    try:
        root = fromstring(_decoded(path, data).strip(), forbid_dtd=True)
    except DefusedXmlException as error:
        raise UserError(f"{path}: it has a DTD, which is refused; take out <!DOCTYPE>") from error
    except (ParseError, UnicodeError) as error:
        raise UserError(f"{path}: not well-formed XML: {error}") from error
    if root.tag not in _ROOTS:
        raise UserError(f'{path}: not CAP: it must start with <alert xmlns="{terms.NAMESPACE}">')
    return root


def children(parent: Element, name: str) -> list[Element]:
    return parent.findall("{*}" + name)


def text(parent: Element, name: str) -> str:
    """Empty when the element is absent."""
    found = parent.find("{*}" + name)
    if found is None:
        return ""
    for line_break in found.iterfind(".//{*}br"):  # some senders do not escape it
        line_break.text = terms.LINE_BREAK
    return unicodedata.normalize("NFC", "".join(found.itertext())).strip()


def pairs(parent: Element, name: str) -> list[tuple[str, str]]:
    """The valueName and value of each eventCode, parameter or geocode."""
    return [(text(each, "valueName"), text(each, "value")) for each in children(parent, name)]


def record_fields(info: Element) -> dict[str, str]:
    """What a radio's record has left in the parameters; nothing, if another wrote the file."""
    return {
        name.removeprefix(terms.PARAMETER): value
        for name, value in pairs(info, "parameter")
        if name.startswith(terms.PARAMETER)
    }


def _decoded(path: str, data: bytes) -> str:
    """Done here because expat cannot read EUC-KR, and editors leave the declaration as it was."""
    declared = _DECLARED.match(data)
    encoding = marked_encoding(data) or (declared[1].decode() if declared else "UTF-8")
    try:
        # What Windows calls EUC-KR is its superset.
        return data.decode("cp949" if codecs.lookup(encoding).name == "euc_kr" else encoding)
    except (LookupError, UnicodeError) as error:
        raise UserError(
            f"{path}: cannot be read as {encoding}; save it as UTF-8, or name its encoding in "
            '<?xml version="1.0" encoding="..."?>'
        ) from error
