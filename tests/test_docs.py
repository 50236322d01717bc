"""Every block of a spec, of Python and of commands in the manual is run, and every link is followed."""

import dataclasses
import doctest
import inspect
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import cadlink
from cadlink.mechanisms.record import TYPES

from support import EXAMPLES, PRESS, ROOT, need_module

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = [
    pytest.param(kind, code, id=f"{page.stem}-{number}")
    for page in PAGES
    for number, (kind, code) in enumerate(
        re.findall(r"```(\w*)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL), 1
    )
    # These install, run the tests or the benchmarks, or serve until stopped.
    if kind != "text" and page.stem != "tutorial"
]


@pytest.mark.parametrize(("kind", "code"), BLOCKS)
@pytest.mark.long(but=6)
def test_a_block_runs(kind, code, cli, spec, quick_build):
    shutil.copytree(EXAMPLES, "examples")
    if kind == "python":
        exec(code, {})
    elif kind == "toml":
        assert cli("check", spec(code, "" if "[mechanism]" in code else PRESS)).status == 0
    else:
        for program, *arguments in (shlex.split(line, comments=True) for line in code.splitlines()):
            assert (kind, program, cli(*arguments).status) == ("sh", "cadlink", 0)


@pytest.mark.long
def test_the_tutorial_runs_from_top_to_bottom(cli, quick_build):
    statuses = list(runpy.run_path(str(ROOT / "docs/pictures.py"))["follow_tutorial"]())
    assert statuses == [(0, 0), (0, 0), (0, 0), (1, 1), (0, 0), (0, 0)]
    assert all(
        Path("slide", it).exists() for it in ("layouts", "part-drawings.pdf", "parts.csv", "report.html")
    )


def test_the_gallery_names_every_example():
    text = (ROOT / "docs/gallery.md").read_text(encoding="utf-8")
    assert [it.stem for it in EXAMPLES.glob("*.toml") if f"`{it.stem}`" not in text] == []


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


# Users get these from functions, so the fields that the engine needs are not theirs to give.
MADE_BY_FUNCTIONS = (cadlink.Design, cadlink.Region)
PUBLIC = {name: getattr(cadlink, name) for name in cadlink.__all__} | {
    f"{owner.__name__}.{name}": getattr(owner, name)
    for owner in MADE_BY_FUNCTIONS
    for name in vars(owner)
    if not name.startswith("_") and name not in owner.__dataclass_fields__
}


def parameters_of(subject):
    if subject in MADE_BY_FUNCTIONS:
        return [field.name for field in dataclasses.fields(subject) if field.repr]
    if inspect.isroutine(subject) or dataclasses.is_dataclass(subject):
        return [name for name in inspect.signature(subject).parameters if name != "self"]
    return []


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_gives_each_parameter_and_an_example_that_runs(name, tmp_path, monkeypatch, quick_build):
    monkeypatch.chdir(tmp_path)
    if name == "assembly":
        need_module("build123d")
        monkeypatch.setattr("cadlink.export.solids.available", lambda: True)
    text = inspect.getdoc(PUBLIC[name])
    described = ", ".join(re.findall(r"(?m)^(\w[\w, ]*) : ", text)).split(", ")
    assert [it for it in parameters_of(PUBLIC[name]) if it not in described] == []
    assert "docs/" not in text
    test = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    assert test.examples
    assert doctest.DocTestRunner(verbose=False).run(test).failed == 0
