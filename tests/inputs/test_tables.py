import openpyxl
import pytest

import cadlink
from cadlink.inputs.tables.design_table import DesignTable
from cadlink.inputs.tables.pairs import number_pairs

from support import PRESS


@pytest.fixture
def table(tmp_path):
    def write(rows, merged="", hidden=()):
        path = tmp_path / "table"
        if isinstance(rows, str):
            path.write_text(rows, encoding="utf-8")
            return path
        book = openpyxl.Workbook()
        sheet = book.create_sheet("Data & more")
        for row in rows:
            sheet.append(row)
        for cells in merged.split():
            sheet.merge_cells(cells)
        for it in hidden:
            (sheet.row_dimensions if isinstance(it, int) else sheet.column_dimensions)[it].hidden = True
        book.save(path)
        return path

    return write


def read(path):
    designs = DesignTable(path)
    rows = [row.fault or list(row.keys.values()) for row in designs]
    assert len(rows) == designs.count
    return rows, designs.warnings


HEAD = ["name", "stroke", "width"]


@pytest.mark.parametrize(
    ("rows", "merged", "expected"),
    [
        ([HEAD, ["a", 200, 5], ["b", None, 6], ["c"]], "B2:B4", [["a", 200, 5], ["b", 200, 6], ["c", 200]]),
        ([HEAD, ["a", 20], ["b"], ["c", 7]], "B2:C3", [["a", 20, 20], ["b", 20, 20], ["c", 7]]),
        ([HEAD, ["a", 200, 5], []], "A2:A3 B2:B3 C2:C3", [["a", 200, 5]]),
        ([HEAD, ["a", 200, 5]], "C2:E2", [["a", 200, 5]]),
        ([["Stroke"], ["stroke (cm)"], [20]], "A1:D1", [["20 cm"]]),
        ([["Type"], [], HEAD, ["a", 200, 5]], "A1:F2", [["a", 200, 5]]),
        ([["name", "Sizes"], [None, *HEAD[1:]], ["a", 200, 5]], "A1:A2 B1:C1", [["a", 200, 5]]),
        ([HEAD, [None, "cm"], ["a", 20, 5]], "A1:A2 B2:C2", [["a", "20 cm", "5 cm"]]),
        ([["stroke", None, "name"], [1, None, "a"], [None, 2, "b"]], "A1:B1 A2:B2", [[1, "a"], [2, "b"]]),
        (
            [["stroke"], [1, 2]],
            "A1:B1",
            ["stroke: the heading is merged over two values; give each a heading"],
        ),
    ],
)
def test_merged_cells(rows, merged, expected, table):
    assert read(table(rows, merged)) == (expected, [])


def test_hidden_rows_and_columns(table):
    rows = [HEAD, [None, "cm"], ["a", 20, 5], ["b"], ["c", 1], ["d", 2], ["Large ones"], ["e", 3]]
    assert read(table(rows, "B3:B4 A7:C7", [2, 3, 5, 6, 20, "C", "H"])) == (
        [["b", "20 cm"], ["e", "3 cm"]],
        [
            "column C is hidden, and is read all the same",
            "rows 3, 5 to 6 are left out, since each is hidden",
            "row 7 is left out, since it is a text across the table",
        ],
    )
    with pytest.raises(cadlink.InputError, match="row 2 is left out, since it is hidden"):
        read(table([HEAD, ["a", 1]], hidden=[2]))


@pytest.mark.parametrize(
    "units", [",cm,-,°", "-,[cm],[-],[deg]", "Unit,(cm),,(°)", "单位,【㎝】,－,度", ",см,1,град"]
)
def test_a_row_of_units(units, table):
    rows, warnings = read(table(f"name,stroke,time ratio,angle\n{units}\nm,20,1.2,30\nb,5 mm,,\n"))
    assert (rows[0][:3], rows[1], warnings) == (["m", "20 cm", 1.2], ["b", "5 mm"], [])
    assert rows[0][3] in ("30 °", "30 deg")


def test_units_that_disagree_or_are_not_ours(table):
    with pytest.raises(cadlink.InputError, match=r"row 2: 'stroke \(mm\)' has the unit cm"):
        read(table("stroke (mm)\ncm\n20"))
    assert read(table("stroke,width\nft,hands\n2,3"))[0] == [["2 ft", "3 hands"]]
    assert read(table("name,units,stroke\nm,in,\nb,,2"))[0] == [["m", "in"], ["b", 2]]


@pytest.mark.parametrize(
    "label",
    ["Total", "SUM:", "Summe", "Итого", "合计", "合　計", "합계", "Average", "Grand total", "Σ", "∑:"],
)
def test_a_total_is_left_out(label, table):
    text = f"name,type,stroke\ntotal-1,,1\n{label},quick-return,2\n{label},,3\n,{label},3"
    assert read(table(text)) == (
        [["total-1", 1], [label, "quick-return", 2]],
        ["rows 4 to 5 are left out, since each is a total"],
    )


@pytest.mark.parametrize(
    ("rows", "merged"),
    [
        ("no,name,stroke\n1,a,200\n2,b,300\n3,Total,500", ""),
        ("no,note,stroke\n1,a,200\n2,b,300\n3,Total,500", ""),
        ("stroke,name\n200,a\n300,σ\n500,Σ", ""),
        ("stroke,note\n200,low\n300,average\nTotal,", ""),
        ([["type", *HEAD], ["quick-return", "a", 200], [None, "b", 300], [None, "Total", 500]], "A2:A4"),
        (
            [["type", *HEAD], ["quick-return", "a", 200], [None, "b", 300], [None, None, "=SUM(C2:C3)"]],
            "A2:A4",
        ),
    ],
)
def test_a_total_wherever_its_label_stands(rows, merged, table):
    designs = DesignTable(table(rows, merged))
    assert [row.keys["mechanism.stroke"] for row in designs] == [200, 300]
    assert designs.warnings == ["row 4 is left out, since it is a total"]


def test_a_note_makes_no_total_of_a_design(table):
    assert read(table("note,name,stroke\naverage,a,1\nTotal,,1"))[0] == [["a", 1]]


@pytest.mark.parametrize("formula", ["=SUM(B2:B3)", "=SUBTOTAL(109,Table1[stroke])", "=sum($B$2:B3)"])
def test_a_last_row_of_sums(formula, table):
    rows = [HEAD, ["a", 1], ["b", 2]]
    assert read(table([*rows, ["All", formula]])) == (rows[1:], ["row 4 is left out, since it is a total"])
    for more in ([["c", formula, 5]], [["c", formula], ["d", 1]], [["c", "=SUM(D4:E4)"]]):
        found, warnings = read(table(rows + more))
        assert (len(found), warnings) == (2 + len(more), [])


def test_full_width_is_read_and_names_stay(table):
    text = "name,stroke（㎝）,ｗｉｄｔｈ【mm】,time　ratio,origin,＃備考\nＡ（１）,２０,８,１．２,［－５，０］,２個"
    (row,) = DesignTable(table(text))
    assert list(row.keys.values()) == ["Ａ（１）", "20 cm", "8 mm", 1.2, [-5, 0]]
    assert row.notes == {"＃備考": "２個"}


def test_full_width_in_a_spec(tmp_path):
    for stroke in ("２００　＃ it's", '"２０㎝"'):
        text = 'name　＝　"Ａ（１）"\n' + PRESS.replace("200", stroke)
        (tmp_path / "a.toml").write_text(text, encoding="utf-8")
        project = cadlink.load(tmp_path / "a.toml")
        assert (project.name, cadlink.solve(project)["requirements"]["stroke"]) == ("Ａ（１）", 200)


@pytest.mark.parametrize(
    "head",
    [
        "way,force\ncm,kN",
        "way (cm),force\n,[kN]",
        "Press (old)\nway（㎝）,force【kN】",
        "way (cm),F (kN)\ns,F",
    ],
)
def test_units_and_a_total_in_a_load_table(head, table):
    warnings = []
    pairs = number_pairs(table(f"{head}\n0,１\n2,3\nTotal,4"), warnings)
    assert pairs == [["0 cm", "1 kN"], ["2 cm", "3 kN"]]
    assert ["since it is a total" in it for it in warnings] == [True]


@pytest.mark.parametrize(
    ("head", "pair"),
    [
        ("y,x", ["2", "1"]),
        ("Pos Y (cm),Pos X (in)", ["2 in", "1 cm"]),
        ("Ｙ,Ｘ\ncm,in", ["2 in", "1 cm"]),
        ("Force [kN],travel", ["2", "1 kN"]),
        ("F,s", ["2", "1"]),
        ("x,y", ["1", "2"]),
        ("y,z", ["1", "2"]),
        ("y,force", ["1", "2"]),
        ("load position,value", ["1", "2"]),
        ("load,load force", ["1", "2"]),
    ],
)
def test_headings_put_two_columns_in_order(head, pair, table):
    warnings = []
    assert number_pairs(table(f"{head}\n1,2"), warnings) == [pair]
    assert ["by their headings" in it for it in warnings] == [True] * pair[0].startswith("2")


def test_a_path_from_a_workbook_says_how_it_was_read(table):
    points = [(0, 0), (50, -2), (100, 0), (90, 30), (20, 30)]
    path = table([["y", "x"], [7, 7], *(it[::-1] for it in points)], hidden=[2])
    design = cadlink.path(points=str(path), closed=True)
    assert design.dimensions == cadlink.path(points=points, closed=True).dimensions
    assert [it.removeprefix(f"{path}: ") for it in design.warnings[:2]] == [
        "the columns are read by their headings: 'x', then 'y'",
        "row 2 is left out, since it is hidden",
    ]


def test_a_load_table_in_a_workbook(table):
    rows = [
        ["Press (old)"],
        ["way", "force"],
        [None, "kN"],
        [0, 5],
        [1],
        [2, 9],
        [3, 1],
        [None, "=SUM(B4:B7)"],
    ]
    path, warnings = table(rows, "A1:B1 A2:A3 B4:B5", [6, "A"]), []
    assert number_pairs(path, warnings) == [[0, "5 kN"], [1, "5 kN"], [3, "1 kN"]]
    assert [it.removeprefix(f"{path}: ") for it in warnings] == [
        "column A is hidden, and is read all the same",
        "row 6 is left out, since it is hidden",
        "row 8 is left out, since it is a total",
    ]
