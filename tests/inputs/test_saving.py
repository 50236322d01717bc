"""A project cannot change, and is the same after it has been saved and loaded."""

import copy
import pickle
import shutil

import pytest

import cadlink
from cadlink import Links, LinkSize, Loads, Mass, Project, Region, Space

from support import EXAMPLES, ROOT

PRESS = cadlink.quick_return(stroke=200, time_ratio=1.2)
SPECS = [*sorted((ROOT / "tests/released/format-1").glob("*.toml")), EXAMPLES / "housing-fits.toml"]


@pytest.mark.parametrize("spec", SPECS, ids=lambda it: it.stem)
def test_a_saved_project_gives_the_same_result(spec, tmp_path):
    project = cadlink.load(spec)
    cadlink.save(project, tmp_path / "deep/again.toml")
    again = cadlink.load(tmp_path / "deep/again.toml")
    assert cadlink.check(again) == cadlink.check(project)
    assert (again.sheet, again.parts, again.fit) == (project.sheet, project.parts, project.fit)


@pytest.mark.long
def test_a_project_made_in_python(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "housing.dxf", "my housing.dxf")
    cadlink.part_drawings(PRESS)["parts/coupler.dxf"].saveas("rod.dxf")
    shapes = [Region.circle(0, 300, 20, name='the "pipe"'), Region.polygon([(0, -300), (9, -300), (0, -290)])]
    project = Project(
        PRESS.placed(angle=10, mirror=True),
        name="Presse № 1",
        links=Links(thickness=5, each={"coupler": LinkSize(outline=cadlink.read_region("rod.dxf"))}),
        space=Space(inside=cadlink.read_region("my housing.dxf", layers=["cavity"]), keep_out=shapes),
        drive=cadlink.Drive(rpm=30),
        loads=Loads(table=[(0, 10), (200, 500)], gravity=(0, -3), each={"slider": Mass(mass=2)}),
    )
    cadlink.save(project, "specs/press.toml")
    assert 'dxf = "../my housing.dxf"' in (tmp_path / "specs/press.toml").read_text(encoding="utf-8")
    assert cadlink.check(cadlink.load("specs/press.toml")) == cadlink.check(project)


def test_a_project_cannot_go_stale():
    each, slider = {"crank": LinkSize(width=30)}, [50, 30]
    project = Project(PRESS, links=Links(each=each, slider=slider))
    each["crank"], slider[0] = LinkSize(width=50), 90
    sizes = cadlink.check(project)["links"]
    assert (sizes["crank"]["width"], sizes["slider"]["length"]) == (30, 50)
    for mapping in (project.links.each, project.sheet.fields, project.fit.at, Loads().each, PRESS.dimensions):
        with pytest.raises(TypeError, match="replace"):
            mapping["crank"] = None


def test_a_project_can_be_copied_and_pickled():
    project = Project(PRESS, links=Links(each={"crank": LinkSize(width=30)}))
    for twin in (copy.deepcopy(project), pickle.loads(pickle.dumps(project))):
        assert twin.links == project.links
