"""Runs the examples of the README and the manual, a page at a time in an empty folder.

A block with a `title` is a file. In a `console` block, each `$` line must succeed, and print the lines
that are shown under it. A `python` block is run. An `sh` block needs a board, a terminal or minutes, so only
its options and make targets are checked.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import luyers as library
from luyers_hil.flashing.image import IMAGE_VARIABLE
from luyers_hil.targets.rp2040 import start_emulator

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ (\w+) ?([^#\n]*).*\n((?:[^$\n].*\n)*)", re.MULTILINE)


def words_by_line(text):
    return {tuple(line.split()) for line in text.splitlines()}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, luyers):
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            Path(title).write_text(text, "utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), {})
        elif language == "console":
            for program, arguments, shown in COMMAND.findall(text):
                if program == "luyers":
                    status, output, errors = luyers(arguments)
                    assert status == 0, (arguments, errors)
                    assert words_by_line(shown) <= words_by_line(output + errors), output
                else:
                    subprocess.run([sys.executable, "-m", program, *arguments.split()], check=True)
        elif language == "sh":
            for command, arguments in re.findall(r"^luyers ([\w-]+)([^#\n]*)", text, re.MULTILINE):
                status, usage, _ = luyers(f"{command} --help")
                assert status == 0 and all(option in usage for option in re.findall(r" -[\w-]+", arguments))
            for target in re.findall(r"^make ([\w-]+)", text, re.MULTILINE):
                assert f"\n{target}:" in (ROOT / "Makefile").read_text()


@pytest.mark.rp2040
@pytest.mark.skipif(not os.environ.get(IMAGE_VARIABLE), reason=f"needs {IMAGE_VARIABLE}")
def test_the_tutorials_commands_for_a_pico_run_on_the_image_that_it_makes(luyers):
    blocks = BLOCK.findall((ROOT / "docs/tutorial.md").read_text("utf-8").partition("on a Pico\n")[2])
    making, *using = re.findall(
        r"^luyers (.*)", "".join(text for kind, _, text in blocks if kind == "sh"), re.M
    )
    assert luyers(making)[0] == 0
    chip, url = start_emulator(Path("luyers.uf2").read_bytes())
    try:
        assert [luyers(line.replace("board", url))[0] for line in using] == [0, 0]
    finally:
        chip.end()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-") for words in headings]


def test_the_readme_links_to_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in (ROOT / "docs").iterdir() if f"(docs/{page.name})" not in readme] == []


def test_the_files_that_the_architecture_names_exist():
    named = re.findall(r"`([\w/]+\.(?:py|toml|h))`", (ROOT / "docs/architecture.md").read_text("utf-8"))
    folders = [ROOT, ROOT / "firmware", ROOT / "firmware/luyers_fw", ROOT / "host/luyers"]
    assert named and [name for name in named if not any((folder / name).exists() for folder in folders)] == []


def test_the_public_api_is_listed():
    manual = (ROOT / "docs/architecture.md").read_text("utf-8")
    assert [name for name in library.__all__ if not re.search(rf"`{name}\b", manual)] == []
    assert all(getattr(library, name).__doc__ for name in library.__all__)
