import http.client
import io
import json
import zipfile
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import cadlink
from cadlink.mechanisms.record import TYPES
from cadlink.web.reach import present_values, reach_of

from support import EXAMPLES, PRESS, need_example, strict_json


@pytest.fixture
def post(served):
    def send(route, body=b"", **headers):
        connection = http.client.HTTPConnection(urlsplit(served[0]).netloc, timeout=100)
        connection.request(
            "POST", f"/api/{route}", body if isinstance(body, bytes) else json.dumps(body), headers
        )
        reply = connection.getresponse()
        content = reply.read()
        connection.close()
        return reply.status, strict_json(content) if "json" in reply.getheader("content-type") else content

    return send


def test_the_routes_and_their_keys_are_the_pinned_ones(post):
    draft = post("open?example=housing-fits")[1]
    requests = {
        "setup": b"",
        "open?example=housing-fits": b"",
        "open?type=quick-return": b"",
        "upload?name=a.toml": PRESS.encode(),
        "upload?name=a.dxf": (EXAMPLES / "housing.dxf").read_bytes(),
        "poses": draft,
        "scene": draft,
        "file": draft | {"about": "space.inside"},
        "search?ticket=a": b"",
        "details": draft,
        "table": draft,
        "reach": draft | {"about": "mechanism.stroke"},
        "fit": {"spec": PRESS, "changes": [["space.inside.box", [-500, -500, 500, 500]]]},
    }
    present = set()
    for route, body in requests.items():
        status, reply = post(route, body)
        assert status == 200, route
        present |= {f"{route} {key}" for key in reply}
        present |= {
            f"{route} {key}.{it}"
            for key in ("scene", "reach", "sketch", "outlines")
            for it in reply.get(key, ())
        }
    assert post("download", draft | {"about": "toml"}) == (200, draft["spec"].encode())
    assert sorted(present) == (Path(__file__).parents[1] / "released/routes.txt").read_text().splitlines()


def test_foreign_hosts_and_origins_are_refused(post, served):
    port = urlsplit(served[0]).port
    assert urlsplit(served[0]).hostname == "127.0.0.1"
    assert post("setup", Host=f"localhost:{port}", Origin=f"http://localhost:{port}")[0] == 200
    for host in (f"other.example:{port}", f"127.0.0.1.example:{port}", "127.0.0.1", ""):
        assert post("setup", Host=host)[0] == 403
    for route in ("poses", "file", "search"):
        assert [post(route, **it)[0] for it in ({"Host": "a.example"}, {"Origin": "null"})] == [403, 403]
    for origin in (
        "http://other.example",
        "null",
        f"http://127.0.0.1:{port + 1}",
        f"https://127.0.0.1:{port}",
    ):
        assert post("setup", Origin=origin)[0] == 403


@pytest.mark.parametrize(
    "key", ["space.inside.dxf", "links.crank.outline", "sheet.title_block", "loads.table"]
)
def test_a_spec_from_the_page_reaches_no_file_of_the_disk(key, post, served):
    for name in ("secret.dxf", (served[1] / "secret.dxf").as_posix(), "../secret.dxf"):
        status, reply = post("scene", {"spec": PRESS, "changes": [[key, name]], "files": {name: name}})
        assert (status, "scene" in reply) == (200, False)
        assert "cannot read" in reply["error"]
        assert "cannot read" in post("poses", {"spec": reply["spec"], "files": {name: name}})[1]["error"]
        assert post("file", {"spec": reply["spec"], "about": key.rpartition(".")[0]})[0] == 422
        assert (
            "drop that file on the page"
            in post("download", {"spec": reply["spec"], "about": "zip"})[1]["error"]
        )


def test_limits_and_malformed_requests(post):
    status, reply = post("upload?name=a.dxf", bytes(32 * 2**20 + 1))
    assert (status, "32 MB" in reply["error"]) == (413, True)
    assert post("scene", b"{")[0] == 400
    assert [post(route, bytes(4 * 2**20 + 1))[0] for route in ("poses", "file", "search")] == [413] * 3
    assert post("download", {"spec": PRESS, "about": "../x"})[0] == 422
    assert post("open?type=../common")[0] == 422
    for spec in (
        "",
        "a = ",
        "mechanism = 1",
        PRESS + "[[space]]",
        "links = 3\n" + PRESS,
        PRESS + "[space]\ninside = {box = [nan]}",
    ):
        status, reply = post("scene", {"spec": spec})
        assert (status, bool(reply["error"])) == (200, True)
        for edit in ("units", "obstacle", "carried", "to linkage", "pivot", "add target"):
            changes = [{"do": edit, "name": "in" if edit == "units" else "box", "at": [[0, 0], [5, 5]]}]
            assert post("poses", {"spec": spec, "changes": changes})[0] == 200, (spec, edit)


def test_a_key_takes_the_place_of_its_rival_and_comments_stay(post):
    reply = post(
        "scene",
        {
            "spec": "# mine\n" + PRESS + "crank = 90\n",
            "changes": [["mechanism.working_angle", "200°"], ["mechanism.coupler", 300]],
        },
    )[1]
    expected = '# mine [mechanism] type = "quick-return" stroke = 200 working_angle = "200°" coupler = 300'
    assert reply["spec"].split() == expected.split()


@pytest.mark.parametrize("example", sorted(it.stem for it in EXAMPLES.glob("*.toml")))
@pytest.mark.long(but=4)
def test_the_scene_of_each_example_has_its_three_positions(example, post):
    need_example(example)
    draft = post(f"open?example={example}")[1]
    scene, design = post("scene", draft)[1]["scene"], cadlink.load(EXAMPLES / f"{example}.toml").design
    for pose, position in zip(scene["stations"], design.placed().positions, strict=True):
        for joint, point in position.joints.items():
            assert scene["joints"][joint][pose] == pytest.approx(point, abs=1e-3)


def test_the_reach_of_a_slider():
    design = cadlink.quick_return(stroke=200, time_ratio=1.2, min_transmission_angle=40)
    ends = {
        key: [reach_of(design, key, lambda: None)[end] for end in ("low", "high")]
        for key in present_values(design)
    }
    assert ends["crank"] == pytest.approx([0.40259427 * 200, 0.49271336 * 200], abs=0.2)
    assert ends["time_ratio"] == pytest.approx([1, 1.29], abs=0.005)
    assert (ends["stroke"], ends["min_transmission_angle"]) == (
        [None, None],
        [None, pytest.approx(47.2, abs=0.1)],
    )


@pytest.mark.parametrize("type", TYPES)
def test_every_type_has_its_fields(type, post):
    reply = post("scene", post(f"open?type={type}")[1])[1]
    keys = [field["key"].removeprefix("mechanism.") for field in reply["form"][0]["fields"]]
    assert {*keys, "units"} == set(TYPES[type].method.__wrapped__.__annotations__) - {"return"}
    # What a field shows can be typed back into it.
    changes = [[it["key"], it["value"]] for it in reply["form"][0]["fields"] if it["value"]]
    assert (
        post("scene", {"spec": reply["spec"], "name": type, "changes": changes})[1]["scene"] == reply["scene"]
    )


@pytest.mark.long
def test_the_zip_holds_the_files_of_build_and_builds_again(post, served, cli, no_solids):
    with zipfile.ZipFile(
        io.BytesIO(post("download", post("setup")[1]["start"] | {"about": "zip"})[1])
    ) as archive:
        archive.extractall("zip")
    assert cli("build", "zip/feed.toml", "-o", "again").status == 0
    assert cli("check", served[1] / "feed.toml", "--json").out == Path("zip/result.json").read_text()
    for file in (it for it in Path("again").rglob("*") if it.suffix in (".dxf", ".csv", ".json", ".gif")):
        assert file.read_bytes() == Path("zip", file.relative_to("again")).read_bytes(), file


def test_a_port_in_use(served, cli):
    outcome = cli("serve", "--port", urlsplit(served[0]).port, "--no-browser")
    assert (outcome.status, "in use" in outcome.err) == (2, True)
