"""Every block of a spec, of Python and of commands in the manual is run, and every link is followed."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

import cadlink
from cadlink.mechanisms.record import TYPES

from support import EXAMPLES, PRESS, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = [
    pytest.param(kind, code, id=f"{page.stem}-{number}")
    for page in PAGES
    for number, (kind, code) in enumerate(
        re.findall(r"```(\w*)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL), 1
    )
    # These install, run the tests or the benchmarks, or serve until stopped.
    if kind != "text"
]


@pytest.mark.parametrize(("kind", "code"), BLOCKS)
def test_a_block_runs(kind, code, cli, spec, quick_build):
    shutil.copytree(EXAMPLES, "examples")
    if kind == "python":
        exec(code, {})
    elif kind == "toml":
        assert cli("check", spec(code, "" if "[mechanism]" in code else PRESS)).status == 0
    else:
        for program, *arguments in (shlex.split(line, comments=True) for line in code.splitlines()):
            assert (kind, program, cli(*arguments).status) == ("sh", "cadlink", 0)


@pytest.mark.parametrize("page", PAGES, ids=lambda it: it.stem)
def test_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    assert page.name == "README.md" or f"(docs/{page.name})" in PAGES[0].read_text(encoding="utf-8")
    for link in [*re.findall(r"\]\(([^)]+)\)", text), *re.findall(r'src="([^"]+)"', text)]:
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.is_file(), link
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", it).lower().replace(" ", "-") for it in headings], link


def test_the_manual_names_every_type_and_public_name():
    text = "".join(Path(page).read_text(encoding="utf-8") for page in PAGES)
    assert [name for name in (*cadlink.__all__, *TYPES) if f"`{name}" not in text] == []


def test_the_examples_in_docstrings():
    runner = doctest.DocTestRunner()
    for name in cadlink.__all__:
        for test in doctest.DocTestFinder().find(
            getattr(cadlink, name), name, globs={name: getattr(cadlink, name)}
        ):
            runner.run(test)
    assert (runner.failures, runner.tries >= 5) == (0, True)
