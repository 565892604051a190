"""Joins modules that are only ever in memory together, for the compiled build.

MicroPython spends some 250 bytes of heap on each module, and littlefs a block and four slow
searches. The source is written in small files for its readers; the board is better off with few.
"""

import ast
from collections import Counter
from collections.abc import Iterator, Mapping

from bongsu.common.errors import UserError

LINKED = "firmware.radio"
# Each takes in the modules of its own package that it imports.
ROOTS = (LINKED, "alertcodec.fm.rds", "alertcodec.dmb.fic", "alertcodec.cable.receiver")
# boot.py and main.py need these before the radio, and makers' code may.
_APART = {"firmware.board", "firmware.journal", "firmware.overlay"}


def resident(sources: Mapping[str, str], root: str = LINKED) -> list[str]:
    """The modules that go into `root`, each after those that it needs."""
    package = root.rpartition(".")[0] + "."

    def walk(name: str) -> Iterator[str]:
        for node in ast.parse(sources[name]).body:
            module = node.module if isinstance(node, ast.ImportFrom) else None
            if module and module.startswith(package) and module not in _APART:
                yield from walk(module)
        yield name

    return list(dict.fromkeys(walk(root)))


def link(sources: Mapping[str, str], root: str = LINKED) -> dict[str, str]:
    """The same program in fewer modules. Both map a module's name to its source."""
    members = resident(sources, root)
    origins: dict[str, str] = {}
    joined = "".join(_as_member(name, sources[name], members, origins) for name in members)
    others = {name: source for name, source in sources.items() if name not in members}
    for member in members:
        old, new = f"from {member} import ", f"from {root} import "
        others = {name: source.replace(old, new) for name, source in others.items()}
    if root != LINKED:  # the codec's import paths are public
        others |= dict.fromkeys(members, f"from {root} import *\n")
    for package in {member.rpartition(".")[0] for member in members} & set(others):
        if not any(name.startswith(package + ".") for name in [*others, root]):
            del others[package]  # an empty folder takes two blocks of flash
    return {**others, root: _roll_call(joined) + joined}


def _roll_call(source: str) -> str:
    """A line that does nothing but use the commonest names first.

    Bytecode refers to a name by its number, in one byte only for a module's first 128.
    """
    nodes = ast.walk(ast.parse(source))
    uses = Counter(
        node.attr if isinstance(node, ast.Attribute) else node.arg
        for node in nodes
        if isinstance(node, ast.Attribute | ast.arg)
    )
    return ".".join(["__name__ or __name__", *dict(uses.most_common(127))]) + "\n"


def _as_member(module: str, source: str, members: list[str], origins: dict[str, str]) -> str:
    """Without the imports that have become needless. `origins` says what each global name is."""
    lines = source.split("\n")
    for node in ast.parse(source).body:
        new = []
        inner = isinstance(node, ast.ImportFrom) and node.module in members
        for name, origin in _bound(node, module):
            if inner:
                if not origin.endswith("." + name):
                    raise UserError(f"{module} must import {origin} by its own name")
                continue
            if origins.get(name, origin) != origin:
                raise UserError(f"{name} is both {origins[name]} and {origin}: rename one")
            new += [name] * (name not in origins)
            origins[name] = origin
        if isinstance(node, ast.Import | ast.ImportFrom):
            node.names = [alias for alias in node.names if (alias.asname or alias.name) in new]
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
