"""Joins the firmware's modules that are always in memory into one, for the compiled build.

MicroPython spends about 300 bytes of heap on each module, and littlefs four slow searches. The
source is written in small files for its readers; the board is better off with one.
"""

import ast
from collections.abc import Iterator, Mapping

from bongsu.common.errors import UserError

LINKED = "firmware.radio"
# boot.py and main.py need these before the radio, and makers' code may.
_APART = {"firmware.board", "firmware.journal", "firmware.overlay", "firmware.supervisor"}


def resident(sources: Mapping[str, str], name: str = LINKED) -> list[str]:
    """The firmware's modules that importing `name` brings in, each after those that it needs."""
    found: list[str] = []
    for node in ast.parse(sources[name]).body:
        module = node.module if isinstance(node, ast.ImportFrom) else None
        if module and module.startswith("firmware.") and module not in _APART:
            found += [each for each in resident(sources, module) if each not in found]
    return [*found, name]


def link(sources: Mapping[str, str]) -> dict[str, str]:
    """The same program in fewer modules. Both map a module's name to its source."""
    members = resident(sources)
    origins: dict[str, str] = {}
    joined = "".join(_as_member(name, sources[name], members, origins) for name in members)
    others = {name: source for name, source in sources.items() if name not in members}
    for package in {member.rpartition(".")[0] for member in members} & set(others):
        if not any(name.startswith(package + ".") for name in [*others, LINKED]):
            del others[package]  # an empty folder takes two blocks of flash
    for member in members:
        old, new = f"from {member} import ", f"from {LINKED} import "
        others = {name: source.replace(old, new) for name, source in others.items()}
    return {**others, LINKED: joined}


def _as_member(module: str, source: str, members: list[str], origins: dict[str, str]) -> str:
    """Without the imports that have become needless. `origins` says what each global name is."""
    lines = source.split("\n")
    for node in ast.parse(source).body:
        new = []
        for name, origin in _bound(node, module):
            if origins.get(name, origin) != origin:
                raise UserError(f"{name} is both {origins[name]} and {origin}: rename one")
            new += [name] * (name not in origins)
            origins[name] = origin
        if isinstance(node, ast.Import | ast.ImportFrom):
            node.names = [alias for alias in node.names if (alias.asname or alias.name) in new]
            if node.names and getattr(node, "module", "") in members:
                raise UserError(f"{module} must import {new[0]} by its own name, from its home")
            extra_lines = (node.end_lineno or node.lineno) - node.lineno
            kept = ast.unparse(node) if node.names else ""
            lines[node.lineno - 1 : node.end_lineno] = [kept] + [""] * extra_lines
    return "\n".join(lines)


def _bound(node: ast.stmt, module: str) -> Iterator[tuple[str, str]]:
    """Each global name that a statement binds, and the full name of what it binds it to."""
    match node:
        case ast.Import(names):
            yield from ((alias.asname or alias.name, alias.name) for alias in names)
        case ast.ImportFrom(home, names):
            yield from ((alias.asname or alias.name, f"{home}.{alias.name}") for alias in names)
        case ast.FunctionDef(name) | ast.AsyncFunctionDef(name) | ast.ClassDef(name):
            yield name, f"{module}.{name}"
        case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)):
            yield name, f"{module}.{name}"
