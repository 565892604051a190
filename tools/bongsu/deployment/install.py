"""Carries out a plan so that a cut at any moment leaves a radio that works or says it does not.

Each step is atomic. The first replaces main.py by a stand-in, and the last puts the real one
back, so a mixture of two versions never runs.
"""

from collections.abc import Callable, Mapping

from bongsu.common.errors import UserError
from bongsu.configuration import boards
from bongsu.deployment.contents import unfinished_main
from bongsu.deployment.plan import Plan
from bongsu.deployment.repl import Repl


def check_bytecode(files: Mapping[str, bytes], board_version: tuple[int, int]) -> None:
    """An .mpy file starts with "M", its version, and for native code the sub-version."""
    for path, content in files.items():
        native = path.endswith(".mpy") and content[2] >> 2
        if native and (content[1], content[2] & 3) != board_version:
            raise UserError(
                f"the board loads .mpy version {board_version[0]}.{board_version[1]}, but "
                f"mpy-cross makes {content[1]}.{content[2] & 3}: `pip install mpy-cross==V`, "
                "with V the board's MicroPython version"
            )


def carry_out(
    board: Repl, plan: Plan, advance: Callable[[int], None], wiring: boards.Wiring | None = None
) -> None:
    """`advance` is told of the bytes of `plan.files` and `plan.settings` as they are written."""
    aside = dict(plan.set_aside)
    if "main.py" in aside:
        board.rename("main.py", aside.pop("main.py"))
    if plan.files:
        board.write("main.py", unfinished_main(wiring), lambda _: None)
    for path, new_path in aside.items():
        board.rename(path, new_path)
    files = {**plan.settings, **plan.files}
    if boards.PATH in files:  # early, so that a second run knows the pins without being told
        board.write(boards.PATH, files.pop(boards.PATH), advance)
    for path in plan.removals:
        board.remove(path)
    for path in plan.folders:
        board.make_folder(path)
    for path in sorted(files, key=lambda path: (path == "main.py", path == "boot.py")):
        board.write(path, files[path], advance)
