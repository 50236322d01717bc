import subprocess
import sys

import pytest

import cadlink
from cadlink.inputs.tables.design_table import DesignTable
from cadlink.inputs.text import decoded

from support import PRESS

NAMES = {
    "cp1252": "Gehäuse|Größe 2|Stößel für Tür|ÖLPUMPE|Presse à genouillère|Bielle légère|Système d’éjection|Manœuvre"
    "|Cigüeñal pequeño|Pressão|Løfter|Maß|30°|5 µm|Ø20|Ø20 ±5 µm, 30°C|2 m³|Hub – groß|„Kurbel“",
    "cp1250": "Łącznik|Dźwignia|Prasa mała|Wał korbowy|Część główna|Podnośnik nożycowy|Prasa mimośrodowa duża"
    "|Klikový hřídel|Výstředníkový lis|Łożysko",
    "cp1251": "Привод|Пресс|Шатун №2|Кривошипный пресс|ПРЕСС|Ход ползуна|рычаг|Вал|КРИВОШИП|Прес важільний",
    "gb18030": "压力机|曲柄滑块|冲床|连杆机构|急回机构 A型|送料机构|摇杆|行程200毫米|牛头刨床（大）|小型冲压机|夹具",
    "cp932": "プレス|表示|クランク機構|早戻り機構|ポンプ|ソレノイド|搬送装置|能力表|小型プレス機|試作１号",
    "cp949": "프레스|크랭크 기구|급속 귀환 기구|슬라이더|소형 프레스 1호|링크|이송 장치|펌프",
    "cp950": "壓力機|曲柄滑塊|連桿機構|沖床|功能測試",
    "cp1253": "Πρέσα στροφάλου με γρήγορη επιστροφή",
    "cp1254": "Küçük baskı dişlisi ağır",
    "cp874": "เครื่องกดข้อเหวี่ยง",
}
SAMPLES = [(page, name) for page, names in NAMES.items() for name in names.split("|")]


@pytest.fixture
def machine(monkeypatch):
    return lambda page: monkeypatch.setattr("locale.getencoding", lambda: page)


@pytest.mark.parametrize("own", ["UTF-8", "cp1252", "the same"])
def test_one_name_tells_the_code_page(own, machine):
    misread = {}
    for page, name in SAMPLES:
        machine(page.replace("gb18030", "cp936") if own == "the same" else own)
        for text in (f'name = "{name}"\n{PRESS}', f"name;stroke\n{name};200\n"):
            warnings = []
            if decoded(text.encode(page), "file", warnings) != text:
                misread[name] = warnings
            assert len(warnings) == 1
    assert misread == {}


@pytest.mark.parametrize("own", ["cp1251", "cp932", "cp936", "cp949", "cp950", "cp874"])
@pytest.mark.parametrize("text", ['angle = "30°"', "# 5 µm", "name\nØ20", "# 20 °C"])
def test_a_lone_sign_is_western_on_any_machine(own, text, machine):
    machine(own)
    assert decoded(text.encode("cp1252"), "file") == text


def test_the_machine_settles_what_the_bytes_cannot(machine):
    for page, name in (("cp1250", "Pręt"), ("cp1252", "Prêt"), ("cp932", "ﾌﾟﾚｽ"), ("cp936", "褚工")):
        machine(page)
        assert decoded(name.encode(page), "file") == name


def test_a_stray_nul_makes_no_utf_16():
    with pytest.raises(cadlink.InputError, match="not a text file"):
        decoded(b"name,stroke\na\0b,200\n", "file")


@pytest.mark.parametrize(("page", "name"), [("cp932", "ポンプ性能表"), ("gb18030", "曲柄压力机東乗")])
def test_a_last_byte_that_is_a_backslash_or_a_bar(page, name, machine, tmp_path):
    machine("UTF-8")
    assert {*b"\\|"} <= {*name.encode(page)}
    (tmp_path / "a.toml").write_bytes(f'name = "{name}"\n{PRESS}'.encode(page))
    (tmp_path / "a.csv").write_bytes(f"name|stroke\n{name}|200\n".encode(page))
    assert cadlink.load(tmp_path / "a.toml").name == name
    assert [row.keys for row in DesignTable(tmp_path / "a.csv")] == [{"name": name, "mechanism.stroke": 200}]


def test_unicode_needs_no_detector():
    code = (
        "import sys; from cadlink.inputs.text import decoded; decoded(b'\\xc3\\xa4', '');"
        "sys.exit('charset_normalizer' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
