"""Runs the examples of the README and the manual, a page at a time in an empty folder.

A block with a `title` is a file. In a `console` block, each `$` line must succeed. A `python` block is run.
An `sh` block needs a board, a terminal or minutes, and only its options and make targets are checked.
"""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import luyers as library

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, luyers):
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            Path(title).write_text(text, "utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), {})
        elif language == "console":
            for program, arguments in re.findall(r"^\$ (\w+) ?([^#\n]*)", text, re.MULTILINE):
                if program == "luyers":
                    status, _, errors = luyers(arguments)
                    assert status == 0, (arguments, errors)
                else:
                    subprocess.run([sys.executable, "-m", program, *arguments.split()], check=True)
        elif language == "sh":
            for command, arguments in re.findall(r"^luyers (\w+)([^#\n]*)", text, re.MULTILINE):
                status, usage, _ = luyers(f"{command} --help")
                assert status == 0 and all(option in usage for option in re.findall(r" -[\w-]+", arguments))
            for target in re.findall(r"^make ([\w-]+)", text, re.MULTILINE):
                assert f"\n{target}:" in (ROOT / "Makefile").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-") for words in headings]


def test_the_public_api_is_listed():
    manual = (ROOT / "docs/architecture.md").read_text("utf-8")
    assert [name for name in library.__all__ if not re.search(rf"`{name}\b", manual)] == []
    assert all(getattr(library, name).__doc__ for name in library.__all__)
