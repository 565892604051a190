"""Works out, without writing anything, what has to change on a board's flash."""

import contextlib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bongsu.common.errors import UserError
from bongsu.configuration import boards, settings_file
from bongsu.configuration.settings_file import COPY, DAMAGED, MAIN
from bongsu.deployment import contents
from bongsu.deployment.compiler.bytecode import ENTRY_POINTS
from bongsu.deployment.contents import BLOCK_BYTES, DATA_BLOCKS, RECORD, blocks
from bongsu.deployment.repl import Repl, digest

Sizes = Mapping[str, int | None]

_MIP_MARK = "firmware/__init__.py"  # only mip installs source
_MODULE_SUFFIXES = (".py", ".mpy")
_SPARE_BLOCKS = 8  # however much data/ holds already
_FIRST_STEP_BLOCKS = 3  # the stand-in main.py and the wiring come before anything is removed


@dataclass
class Plan:
    set_aside: dict[str, str]  # files that are in the way, and their new names
    removals: list[str]
    folders: list[str]
    files: dict[str, bytes]
    settings: dict[str, bytes]


def make_plan(board: Repl, files: Mapping[str, bytes], changes: Mapping[str, Any]) -> Plan:
    sizes = board.sizes()
    alike = [path for path in files if sizes.get(path) == len(files[path])]
    digests = dict(zip(alike, board.digests(alike), strict=True))
    changed = {path: files[path] for path in files if digests.get(path) != digest(files[path])}
    if "dab/image.bin" in files and "dab/patch.bin" not in {*files, *sizes}:
        raise UserError("the radio has no DAB patch yet: give --dab-patch too")

    names = contents.recorded_names(files[RECORD])
    if RECORD in sizes:
        names |= contents.recorded_names(board.read(RECORD))
    aside = {path: _spare_name(path, sizes) for path in _in_the_way(board, sizes, names, changed)}
    stale = _stale(sizes, files, names, kept=set(aside))
    if "firmware" in sizes and "firmware" not in (*stale, *contents.folders(files)):
        raise UserError("firmware/ would hide the frozen modules: move your own files out of it")
    if changed or stale or aside:
        changed.update({path: files[path] for path in ENTRY_POINTS})
    settings, damaged = _changed_settings(board, sizes, changes) if changes else ({}, False)
    if damaged:
        aside[MAIN] = DAMAGED

    # Old versions go first, since the flash cannot hold the tables twice. The old record, wiring
    # and main.py are needed until they are replaced, and only the owner could bring back dab/.
    needed = (RECORD, boards.PATH, "main.py", *aside)
    old = [path for path in changed if path in sizes and path not in needed]
    precious = [path for path in old if path.startswith("dab/")]
    removals = [path for path in old if path not in precious] + stale
    removals.sort(key=lambda path: path != "boot.py")  # if it failed, main.py would not run
    folders = [path for path in contents.folders([*changed, *settings]) if path not in sizes]
    plan = Plan(aside, removals, folders, changed, settings)
    if changed:
        _ensure_room(plan, sizes, free_blocks(board, sizes), precious)
    return plan


def free_blocks(board: Repl, sizes: Sizes) -> int:
    """MicroPython's statvfs counts each folder twice: in its parent, and in the list of all."""
    return board.free_blocks() + blocks(None) * list(sizes.values()).count(None)


def _in_the_way(
    board: Repl, sizes: Sizes, names: set[str], changed: Mapping[str, bytes]
) -> list[str]:
    """What may be the owner's own work, but would be overwritten or would shadow ours."""
    paths = [path for path in (*ENTRY_POINTS, boards.PATH) if path in changed and path in sizes]
    paths = [path for path in paths if not _is_ours(board.read(path))]
    for name in sorted(names - {"tables"} | {"firmware"}):
        shadows = [f"{name}.py", f"{name}.mpy"]
        if _MIP_MARK not in sizes:
            shadows.append(f"lib/{name}.py")
        if name != "firmware":
            shadows.append(name)  # a folder, and the root is searched before lib/
        paths += [path for path in shadows if path in sizes]
    return paths


def _is_ours(content: bytes) -> bool:
    return bool(re.search(rb"from firmware[ .]|^# Bongsu:|^bongsu-board ", content))


def _spare_name(path: str, sizes: Sizes) -> str:
    while path in sizes:
        path += ".bak"
    return path


def _stale(sizes: Sizes, files: Mapping[str, bytes], names: set[str], kept: set[str]) -> list[str]:
    """Modules and tables in our folders that this version lacks, then folders left empty."""
    roots = ["firmware", *(f"lib/{name}" for name in names)]
    loose = [root + suffix for root in roots for suffix in _MODULE_SUFFIXES]
    if f"lib/{_MIP_MARK}" in sizes:  # mip without a target has put the whole tree in lib/
        roots += [f"lib/{root}" for root in roots]
        loose += [f"lib/{path}" for path in (*ENTRY_POINTS, *loose)]

    stale: list[str] = []
    needed = {*files, *contents.folders(files), *kept}
    for path in sorted(set(sizes) - needed, reverse=True):  # what a folder holds comes first
        inside = any(f"{path}/".startswith(f"{root}/") for root in roots)
        if sizes[path] is None:
            held = (each for each in sizes if each.startswith(f"{path}/"))
            ours = inside and all(each in stale for each in held)
        else:
            our_kind = path.endswith(_MODULE_SUFFIXES) or "lib/tables/" in path
            ours = path in loose or (inside and our_kind)
        if ours:
            stale.append(path)
    return stale


def _changed_settings(
    board: Repl, sizes: Sizes, changes: Mapping[str, Any]
) -> tuple[dict[str, bytes], bool]:
    """Both copies with only these keys changed, and whether the main one is unreadable."""
    texts = {path: board.read(path) for path in (COPY, MAIN) if path in sizes}
    stored = {}
    for path, text in texts.items():
        with contextlib.suppress(UserError):  # as on the radio, the other copy stands in
            stored[path] = settings_file.decode(text)
    fallback = stored.get(MAIN) or stored.get(COPY, {})
    new = {
        path: settings_file.encode({**stored.get(path, fallback), **changes})
        for path in (COPY, MAIN)
    }
    damaged = MAIN in texts and MAIN not in stored
    return {path: new[path] for path in new if new[path] != texts.get(path)}, damaged


def _ensure_room(plan: Plan, sizes: Sizes, free: int, precious: list[str]) -> None:
    def taken(paths: list[str]) -> int:
        return sum(blocks(sizes[path]) for path in paths)

    written = sum(blocks(len(content)) for content in plan.files.values())
    data = taken([path for path in sizes if path.startswith("data/")])
    needed = written + blocks(None) * len(plan.folders) + max(DATA_BLOCKS - data, _SPARE_BLOCKS)
    if needed > free + taken(plan.removals):
        plan.removals += precious
    lacking = max(needed - free - taken(plan.removals), _FIRST_STEP_BLOCKS - free)
    if lacking > 0:
        raise UserError(
            f"the flash lacks {lacking * BLOCK_BYTES // 1024} KiB, so nothing was changed: "
            "remove other files (`mpremote tree`, `mpremote rm`), or use a board with more flash "
            "or a frozen build"
        )
