"""Reads the fields of a request from the page, and refuses it in both languages."""

from collections.abc import Collection
from typing import Any, TypeVar

Words = tuple[str, str]  # Korean, English

_Value = TypeVar("_Value")


class Refusal(Exception):
    """A request that changes nothing. The page shows the words."""

    def __init__(self, korean: str, english: str) -> None:
        super().__init__(english)
        self.words: Words = (korean, english)


def field(request: dict, name: str, kind: type[_Value], default: _Value | None = None) -> _Value:
    value: Any = request.get(name, default)
    if type(value) is not kind:
        raise Refusal(
            f"{name} 항목이 없거나 형식이 잘못되었습니다.",
            f"The field {name} is missing or of the wrong type.",
        )
    return value


def choice(request: dict, name: str, choices: Collection[str]) -> str:
    value = field(request, name, str)
    if value not in choices:
        listed = ", ".join(choices)
        raise Refusal(
            f"{name} 항목은 다음 중 하나여야 합니다: {listed}",
            f"The field {name} must be one of {listed}.",
        )
    return value
