"""MkDocs hooks. The pages are written to be read in the repository, so they link out of docs/.

The READMEs and CONTRIBUTING.md become pages of the site, and so does each file that a page links
to. The site therefore needs no repository host.
"""

import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel

ROOT = Path(__file__).resolve().parents[4]
DOCS = ROOT / "docs"
TOP_PAGES = {"README.md": "index.md", "README.ko.md": "ko.md", "CONTRIBUTING.md": "contribute.md"}

_TARGET = re.compile(r"(?<=\]\()(?!https?:)[^)#]+")
_SOURCE_PAGE = """\
---
search:
  exclude: true
---
# {name}

````{language}
{text}
````
"""


def on_files(files: Files, config: MkDocsConfig) -> Files:
    linked: set[Path] = set()
    for page in [*DOCS.rglob("*.md"), *(ROOT / name for name in TOP_PAGES)]:
        text = page.read_text("utf-8")
        linked |= {(page.parent / target).resolve() for target in _TARGET.findall(text)}
        if page.parent == ROOT:
            files.append(File.generated(config, _address(page), content=""))
        files.src_uris[_address(page)].content_string = _for_the_site(page, text)
    for path in sorted(linked):
        # A link that leads nowhere is left for the strict build to report.
        if path.is_file() and _address(path) not in files.src_uris:
            content = _SOURCE_PAGE.format(
                name=f"`{path.relative_to(ROOT).as_posix()}`",
                language="python" if path.suffix == ".py" else "text",
                text=path.read_text("utf-8"),
            )
            hidden = InclusionLevel.NOT_IN_NAV
            files.append(File.generated(config, _address(path), content=content, inclusion=hidden))
    return files


def _address(path: Path) -> str:
    """Where a file of the repository is among the site's sources."""
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    name = path.relative_to(ROOT).as_posix()
    return TOP_PAGES.get(name, f"source/{name}.md")


def _for_the_site(page: Path, text: str) -> str:
    def relinked(target: re.Match[str]) -> str:
        address = _address((page.parent / target[0]).resolve())
        return Path(os.path.relpath(address, Path(_address(page)).parent)).as_posix()

    # In a table, GitHub wants a bar in code escaped, and MkDocs would show the backslash.
    return _TARGET.sub(relinked, text).replace("\\|", "|")
