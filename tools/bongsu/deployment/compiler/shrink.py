"""Takes out of a module's source what would only cost heap on the device.

MicroPython keeps every distinct name of every loaded module in RAM. The source has long names
and typing imports for its readers; the compiled module needs neither. Public names stay, so
programs on the board can use the codec and the drivers as documented.

Edits are made in the text. `ast.unparse` would put brackets round `a, b = c, d`, and with those
MicroPython allocates a tuple.
"""

import ast
import io
import keyword
import string
import symtable
import tokenize
from collections.abc import Iterable, Iterator
from itertools import count, product

# The compiler acts on these by name, and leaves no use of them in the bytecode.
_COMPILE_TIME = {"TYPE_CHECKING", "const", "micropython", "ptr8", "ptr16", "ptr32"}

Function = ast.FunctionDef | ast.AsyncFunctionDef
Edit = tuple[int, int, str, str]  # line from 1, column in bytes, old name, new name


def keywords_in(source: str) -> set[str]:
    nodes = ast.walk(ast.parse(source))
    return {node.arg for node in nodes if isinstance(node, ast.keyword) and node.arg}


def shrink(source: str, keywords: set[str], library: bool, tag: str = "") -> str:
    """`keywords` are parameters that some caller names; in a `library`, outsiders may too.

    `tag` goes into the module's private global names, so that it can be linked with others.
    """
    source = _without_typing(source)
    scopes = [
        node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Module | ast.ClassDef)
    ]
    functions = [node for scope in scopes for node in scope.body if isinstance(node, Function)]
    source = _edited(
        source,
        (
            edit
            for function in functions
            if not library or _is_private(function.name)
            for edit in _short_parameters(function, keywords)
        ),
    )
    return _edited(source, _short_private_names(source, tag))


def _without_typing(source: str) -> str:
    lines = source.split("\n")
    for node in ast.parse(source).body:
        match node:
            case ast.If(ast.Name("TYPE_CHECKING")) | ast.Assign([ast.Name("TYPE_CHECKING")]):
                kept = ""
            case ast.ImportFrom("micropython" | "alertcodec.portable") | ast.Import():
                node.names = [alias for alias in node.names if alias.name not in _COMPILE_TIME]
                kept = ast.unparse(node) if node.names else ""
            case _:
                continue
        extra_lines = (node.end_lineno or node.lineno) - node.lineno
        lines[node.lineno - 1 : node.end_lineno] = [kept] + [""] * extra_lines
    return "\n".join(lines)


def _short_parameters(function: Function, keywords: set[str]) -> Iterator[Edit]:
    """Parameters are the only locals whose names the bytecode keeps."""
    variables = [
        (node, node.id if isinstance(node, ast.Name) else node.arg)
        for part in (*function.args.args, *function.body)
        for node in ast.walk(part)
        if isinstance(node, ast.Name | ast.arg)
    ]
    parameters = [each.arg for each in function.args.args if each.arg not in keywords | {"self"}]
    short = dict(zip(parameters, _names("", {name for _, name in variables}), strict=False))
    for node, name in variables:
        if name in short:
            yield node.lineno, node.col_offset, name, short[name]


def _short_private_names(source: str, tag: str) -> Iterator[Edit]:
    """No module uses another's private names, so all can share the same few."""
    tokens = [
        token
        for token in tokenize.generate_tokens(io.StringIO(source).readline)
        if token.type == tokenize.NAME and _is_private(token.string)
    ]
    # Private constants are mostly folded away, so the other names get the shortest.
    names = sorted({token.string for token in tokens}, key=lambda name: (name.isupper(), name))
    short = dict(zip(names, _names("_", set()), strict=False))
    for symbol in symtable.symtable(source, "module", "exec").get_identifiers():
        if symbol in short:
            short[symbol] = "_" + tag + short[symbol][1:]
    for token in tokens:
        line, column = token.start
        yield line, len(token.line[:column].encode()), token.string, short[token.string]


def _is_private(name: str) -> bool:
    return name.startswith("_") and not name.endswith("__")


def _names(prefix: str, taken: set[str]) -> Iterator[str]:
    for length in count(1):
        for letters in product(string.ascii_letters, repeat=length):
            name = prefix + "".join(letters)
            if name not in taken and not keyword.iskeyword(name):
                yield name


def _edited(source: str, edits: Iterable[Edit]) -> str:
    lines = source.encode().split(b"\n")
    for line, column, old, new in sorted(edits, reverse=True):
        before, after = lines[line - 1][:column], lines[line - 1][column:]
        assert after.startswith(old.encode()), f"line {line}: {old} is not where it should be"
        lines[line - 1] = before + new.encode() + after[len(old) :]
    return b"\n".join(lines).decode()
