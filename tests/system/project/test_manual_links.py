"""Checks that the manual's links lead somewhere, and that its index is complete."""

import os
import re
from collections import Counter
from pathlib import Path

import pytest
from support import ROOT

DOCS = ROOT / "docs"
CODE_BLOCK = re.compile(r"^```.*?^```", re.M | re.S)


def project_files():
    """Goes by the folders and not by git, so that it also works in an unpacked archive."""
    for folder, subfolders, names in os.walk(ROOT):
        subfolders[:] = sorted(name for name in subfolders if is_source_folder(Path(folder, name)))
        yield from (Path(folder, name) for name in sorted(names))


def is_source_folder(folder):
    if folder.name.startswith("."):
        return folder.name == ".ci"
    is_build = folder.parent == ROOT and folder.name.startswith("build") or (folder / "CMakeCache.txt").exists()
    return not is_build and folder.name not in ("__pycache__", "node_modules", "tactus-data")


def prose(page):
    return CODE_BLOCK.sub("", page.read_text())


def links(page):
    """The targets of a page's links and images, without those on the web."""
    targets = re.findall(r"\]\(([^)\s]+)[^)]*\)", re.sub(r"`[^`]*`", "", prose(page)))
    return [target for target in targets if not re.match(r"[a-z]+:", target)]


def anchors(page):
    """The anchors that GitHub gives to a page's headings. It numbers those that repeat."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    names = Counter(re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings)
    return {f"{name}-{n}" if n else name for name, count in names.items() for n in range(count)}


def broken_links(page):
    broken = []
    for link in links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
            broken.append(link)
    return broken


@pytest.mark.parametrize(
    "page", [file for file in project_files() if file.suffix == ".md"], ids=lambda page: str(page.relative_to(ROOT))
)
def test_links_lead_somewhere(page):
    assert broken_links(page) == []


def test_a_missing_page_or_heading_is_noticed(tmp_path):
    (tmp_path / "other.md").write_text("# What `PUT` can't do\n```\n# comment\n```\n")
    page = tmp_path / "page.md"
    page.write_text(
        "# Top\n[a](#top) [b](other.md#what-put-cant-do) [c](https://example.org) `list[0](x)`\n"
        "[d](#bottom) [e](other.md#comment) ![f](gone.png)\n"
    )
    assert broken_links(page) == ["#bottom", "other.md#comment", "gone.png"]


def test_the_index_lists_each_page_once():
    index = DOCS / "README.md"
    pages = [page for page in [*DOCS.rglob("*.md"), *ROOT.glob("examples/*/README.md")] if page != index]
    listed = Counter((DOCS / link.partition("#")[0]).resolve() for link in links(index))
    assert {str(page.relative_to(ROOT)): listed[page] for page in pages if listed[page] != 1} == {}


def test_every_page_that_a_source_file_names_exists():
    named = [
        (str(file.relative_to(ROOT)), page)
        for file in project_files()
        for page in re.findall(r"\bdocs/[\w/-]+\.md\b", file.read_text(errors="replace"))
    ]
    missing = [(file, page) for file, page in named if not (ROOT / page).exists()]
    # The installed header is released, and keeps its bytes.
    assert missing == [("drivers/driver.hpp", "docs/" + "plugins.md")]
