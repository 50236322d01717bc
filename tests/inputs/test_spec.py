import codecs

import numpy as np
import pytest

import cadlink
from cadlink.mechanisms.record import TYPES

from support import PRESS

CLEAN = cadlink.quick_return(stroke=200, time_ratio=1.2).dimensions


@pytest.mark.parametrize(
    "text",
    [
        '[Mechanism]\nType = "Quick Return"\nSTROKE = 200\ntime-ratio = 1.2',
        '[mechanism]\ntype = "quick_return"\nstroke = "20 cm"\ntime ratio = "1.2"',
        '[mechanism]\ntype = "quick-return"\nstroke = "0,2 m"\n"Time Ratio" = "1,2"',
        'units = "Millimetres"\n[mechanism]\ntype = "quick-return"\nstroke\u00a0=\u00a0"200mm"\ntime_ratio = 1.2',
        '[mechanism]\r\ntype = "quick-return"\r\nstroke = 2e2\r\nworking_angle = "196.36363636363637°"\r\n',
        PRESS.replace("\n", "\r"),
    ],
)
def test_specs_as_people_write_them(text, tmp_path):
    (tmp_path / "a.toml").write_bytes(text.encode())
    assert cadlink.load(tmp_path / "a.toml").design.dimensions == pytest.approx(CLEAN, rel=1e-13)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *[
            ("Presse à forger Пресс", it)
            for it in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ],
        ("Kurbelpresse für Größe 2", "cp1252"),
        ("Кривошипный пресс", "cp1251"),
    ],
)
def test_encodings(name, encoding, tmp_path):
    (tmp_path / "a.toml").write_bytes(codecs.encode(f'name = "{name}"\n{PRESS}', encoding))
    project = cadlink.load(tmp_path / "a.toml")
    assert (project.name, project.design.dimensions) == (name, CLEAN)


def test_every_length_is_in_the_specs_units(spec):
    more = '[links]\nwidth = "25.4 mm"\n[placement]\norigin = ["1 in", 2]\n[space.inside]\ncircle = [0, 0, "2.54 m"]'
    result = cadlink.check(cadlink.load(spec(more, 'units = "in"\n' + PRESS.replace("200", '"20.32 cm"'))))
    assert (result["requirements"]["stroke"], result["links"]["crank"]["width"]) == (8, 1)
    assert result["positions"][0]["joints"]["A0"] == [1, 2]
    assert 30 < result["space"]["clearance"] < 50


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "mechanism is missing"),
        ("[mechanism]\nstroke = 1", "mechanism.type is missing; choose from quick-return"),
        (PRESS.replace("quick-return", "quick-retrun"), "did you mean 'quick-return'"),
        (PRESS.replace("quick-return", "slider-crank"), "quick-return if its crank turns fully"),
        (PRESS.replace("stroke", "strok"), "unknown key 'strok'; did you mean 'stroke'"),
        (PRESS.replace("stroke = 200", ""), "mechanism.stroke is missing"),
        (PRESS + "input_angle = 5", "'input_angle'; that is a key of crank-slider"),
        (PRESS + 'units = "cm"', "belongs at the top"),
        (PRESS + "clearance = 1", r"belongs under \[space\]"),
        (PRESS + "Stroke = 5", "stroke is given twice"),
        (PRESS + "stroke = 5", "line 5.*given twice"),
        (PRESS.replace("1.2", "1,2"), "line 4.*decimal comma as a point"),
        (PRESS.replace('"quick-return"', "“quick-return”"), "line 2.*curly quotes"),
        (PRESS.replace('"quick-return"', "quick-return"), "line 2.*put text in quotes"),
        (PRESS.replace("200", "20 cm"), "line 3.*unit in quotes"),
        (PRESS.replace("200", '"1,200"'), "may mean 1.200 or 1200"),
        (PRESS.replace("200", '"200 kg"'), 'mechanism.stroke: "200 kg" is not a length'),
        (PRESS.replace("1.2", '"1.2 mm"'), "not a plain number"),
        (PRESS.replace("200", "nan"), "mechanism.stroke must be a finite number"),
        (PRESS.replace("200", "-200"), "stroke must be greater than 0"),
        (PRESS.replace("200", "true"), "mechanism.stroke must be a number"),
        (PRESS + "[placment]", "did you mean 'placement'"),
        (PRESS + "[placement]\nmirror = 3", "placement.mirror must be true or false"),
        (PRESS + "[links]\nwidth = 5\npin = 6", "links: the pin at A0 is 6 mm wide"),
        (PRESS + "[links.coupler]\nwidht = 5", "links.coupler: unknown key 'widht'; did you mean 'width'"),
        (PRESS + "[links.rod]\nwidth = 5", "no link 'rod'"),
        (PRESS + '[space.inside]\ndxf = "C:\\Users\\me\\a.dxf"', "line 6.*single quotes"),
        (PRESS + '[space.inside]\ndxf = "C:\\temp\\new.dxf"', "space.inside.dxf.*single quotes"),
        (PRESS + '[space.inside]\ndxf = "gone.dxf"', "gone.dxf: there is no such file"),
        (PRESS + "[space.inside]", "one of box, circle, polygon, dxf, svg and step; given: none"),
        (PRESS + "[space.inside]\nbox = [0, 0, 1, 1]\ncircle = [0, 0, 1]", "given: box and circle"),
        (PRESS + "[space.inside]\nbox = [0, 0, 1, 1]\nlayers = 'a'", "layers applies to a DXF"),
        (PRESS + "[space.inside]\nbox = [1, 0, 0, 1]", "each max above its min"),
        (
            PRESS + "[[space.keep_out]]\ncircle = [0, 0, 1,5]",
            r"keep_out.1.circle must be \[x, y, diameter\].*comma",
        ),
        (PRESS + "[[space.keep_out]]\npolygon = [[0, 0], [2, 2], [2, 0], [0, 2]]", r"crosses .* at \(1, 1\)"),
        (PRESS + "[space]\nclearance = -1", "clearance must be 0 or more"),
        (PRESS + "[space]\ntolerance = 1e-12", "least tolerance"),
        (PRESS + "[sheet]\nsize = 'A9'", "unknown sheet size"),
        (PRESS + "[parts]\ndxf_version = 'R13'", "unknown dxf_version"),
    ],
)
def test_bad_specs_get_one_message_and_status_2(text, message, spec, cli):
    with pytest.raises(cadlink.InputError, match=message):
        cadlink.load(spec(text=text))
    outcome = cli("solve", "spec.toml")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert outcome.err.startswith("error: spec.toml: ")


def test_overrides(spec, cli):
    spec("[[space.keep_out]]\ncircle = [0, 500, 10]")
    settings = [
        "mechanism.Stroke=25 cm",
        "mechanism.time_ratio=",
        "mechanism.working_angle=200",
        "name=7",
        "space.keep_out.1.name=bolt",
    ]
    result = cli("check", "spec.toml", "--json", *(part for it in settings for part in ("--set", it))).json
    assert result["requirements"] == {"stroke": 250, "working_angle": 200}
    assert (result["name"], result["space"]["worst"]["obstacle"]) == ("7", "bolt")
    for setting in ("stroke", "mechanism.stroke.x=1", "space.keep_out.2.name=a", "mechanism.strok=1"):
        assert cli("solve", "spec.toml", "--set", setting).status == 2


@pytest.mark.long
def test_mutated_specs_give_an_answer_or_a_message(tmp_path):
    rng = np.random.default_rng(0)
    words = [
        "nan",
        "-1",
        "0",
        "1e300",
        "1e-300",
        '""',
        "[]",
        "{}",
        "[[1]]",
        "true",
        '"x"',
        "2020-01-01",
        "[1, 2]",
        "9" * 400,
    ]
    outcomes = set()
    for type in TYPES:
        lines = [line.removeprefix("# ") for line in cadlink.starter_spec(type).splitlines()]
        start = lines.index("[mechanism]")
        kept = [it for it in cadlink.starter_spec(type).splitlines() if not it.startswith("#")]
        kept += list(lines[lines.index(next(it for it in lines[start:] if it.startswith("[links]"))) :])
        for _ in range(60):
            mutant = list(kept)
            at, how = rng.integers(len(mutant)), rng.integers(4)
            if how == 0:
                del mutant[at]
            elif how == 1:
                mutant[at] = mutant[at][: rng.integers(len(mutant[at]) + 1)]
            else:
                mutant[at] = f"{mutant[at].partition('=')[0]}= {rng.choice(words)}"
            (tmp_path / "a.toml").write_text("\n".join(mutant), encoding="utf-8")
            try:
                outcomes.add(bool(cadlink.solve(cadlink.load(tmp_path / "a.toml"))))
            except cadlink.CadlinkError:
                outcomes.add(False)
    assert outcomes == {True, False}


def test_a_guessed_code_page_is_said_and_the_machines_own_comes_first(cli, spec, monkeypatch):
    for own, written, name in (
        ("UTF-8", "cp1251", "Привод"),
        ("cp932", "cp932", "表プレス"),
        ("cp1251", "cp1252", "Gehäuse"),
    ):
        monkeypatch.setattr("locale.getencoding", lambda own=own: own)
        spec().write_bytes(f'name = "{name}"\n{PRESS}'.encode(written))
        outcome = cli("solve", "spec.toml", "--json")
        assert (outcome.json["name"], f"read as {written}" in outcome.err) == (name, True)
    spec().write_bytes(f'name = "Größe"\n{PRESS}# '.encode() + b"\xff")
    assert cli("solve", "spec.toml", "--json").json["name"] == "Größe"
