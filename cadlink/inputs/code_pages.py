"""The code page of a file that is not Unicode.

A spec or a table has only a few words beyond ASCII, too few for charset-normalizer alone. So readings that no
language would spell are struck out first, and it chooses among the rest.
"""

import itertools
import locale
import re
import unicodedata
from contextlib import suppress

# The letters beyond ASCII of each language that is written in a Latin code page.
_LATIN = {
    "cp1252": "äöüßé àâçéèêëîïôùûüœ áéíñóúü áàâãçéêíóôõú àèéìòù åäöé åæøé àçéèíïòóúü áðéíóúýþæö",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ äöüß",
    "cp1254": "âçğıİîöşûü",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž äõöüšž",
    "cp1258": "àáâăèéêíóôơùúưđ\u0300\u0301\u0303\u0309\u0323",
}
_ALPHABETS = {
    "cp1251": "CYRILLIC",
    "cp1253": "GREEK",
    "cp1255": "HEBREW",
    "cp1256": "ARABIC",
    "cp874": "THAI",
}
# The codes of punctuation, of kana and of the characters that each national standard ranks as common.
_EVERYDAY = {
    "cp932": rb"[\x81-\x83\x87-\x97].|\x98[\x40-\x72]",
    "cp949": rb"[\xa1-\xa3\xa7\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]|\xa6[\xa1-\xd8]",
    "cp950": rb"[\xa1\xa2\xa4-\xc5].|\xc6[\x40-\x7e]",
}
# Most Chinese also decodes as Korean, but to syllables that are seldom written. These are the usual ones.
_USUAL_HANGUL = (
    "가각간갈감갑값강같개객거건걸검것게격견결경계고곡공과관광교구국군굴권귀규균그극근글금급기긴길김끝나날남내너널"
    "네년노높누느는늘능니님다단달담당대댐더덕던데도독동되된됨두뒤드득든들등디딩따때뜻라락란람랍랑래랙램랜랭략량러"
    "런럼레렉렌렛려력련렬령로록론롤롯료루류률르른를름리릭린림립링마막만많말망매머먼메멘면명모목무문물미민밀및바박"
    "반받발방배백밸버번벌범법베벤벨변별병보복본볼봉부북분불브블비빈빔사산삼삽상새색생샘샤서석선설성세센셋션소속손"
    "송쇄수순쉬스슬습승시식신실심십아악안않알암압앞애액야약양어언업없었에엔여역연열영예오온올와완외요용우운울움원"
    "월위유윤율으은을음응의이인일임입있자작잠장재저적전절점접정제젝조족존종좌주준줄중즈증지직진질집짧차착참창채책"
    "처척천철첫청체초총최추축출충취측치칙칭카캐캠커컨컴케코콘크큰클키킹타탄탈태택터턴테텍템토톤톱통퇴투트특틀티틸"
    "파판패팩퍼펀펌페편평포폭폴표품풀프플피핀필핑하학한할함합항해핸행향허험헤현형호혼홀홈화확환활회횡효후휠흡힘힌"
)
# Spellings that other code pages give when they are read as Western, and signs in the midst of a word.
_MISSPELT = re.compile(
    r"[^\W\d_][°±·³¼¾½ºª£§©®«»™•][^\W\d_]|(?<!\w)³[a-z]|[a-ln-z]³|\w[¿¡]|(?<!\w)£[a-zó]|[”•—–™]\\"
    r"|ñ(?![aeiouáéíóú])|[œŒ](?![uiUI])"
)
# Of readings that nothing tells apart, the first is taken.
_PAGES = (
    *("cp1252", "cp1250", "cp932", "cp949", "cp1251", "gb18030", "cp950"),
    *("cp1254", "cp1257", "cp1253", "cp1255", "cp1256", "cp874", "cp1258"),
)
_SIGNS = "°µ¿¡±×·²³½¼¾ºª€£§©®™№–—…‘’‚“”„«»•\u00a0"
# The detector's verdict counts from this many bytes beyond ASCII, and from this lead in coherence.
_ENOUGH_BYTES = 20
_CLEAR_LEAD = 0.1
_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 20_000


def likely_encoding(data: bytes) -> str:
    own = locale.getencoding().lower().replace("cp936", "gb18030")
    # No character of any code page holds the byte of a line's end, so lines decode alone.
    lines = (it[0] for it in re.finditer(rb"[^\r\n]+", data) if not it[0].isascii())
    sample = b"\n".join(dict.fromkeys(itertools.islice(lines, _SAMPLE_LINES)))
    # Degrees, microns and diameters alone are no sign of another script.
    only_signs = not re.search(rb"[^\0-\x7f\xb0\xb5\xd8]|[\x80-\xff]{2}", sample)
    oddities = {}
    for page in _LATIN if only_signs else _PAGES:
        with suppress(UnicodeDecodeError):
            data.decode(page)
            text = sample.decode(page, errors="ignore")[:_SAMPLE_CHARACTERS]
            # Half-width kana are usual in Japan, but nearly any bytes decode as them.
            oddities[page] = _oddities(re.sub("[ｦ-ﾟ]{2,}", "", text) if page == own else text, page)
    as_utf8 = re.sub(r"[\0-\x7f]", "", sample.decode(errors="replace"))
    if 2 * as_utf8.count("\ufffd") < len(as_utf8) and all(oddities.get(page, 1) for page in _EVERYDAY):
        return "utf-8"
    fewest = min(oddities.values(), default=0)
    pages = [page for page, count in oddities.items() if count == fewest]
    # One rare character, as in a person's name, does not speak against the machine's own.
    if own in pages or (own in _EVERYDAY and oddities.get(own) == 1):
        return own
    return _detected(sample, pages) if len(pages) > 1 else next(iter(pages), "cp1252")


def _detected(sample: bytes, pages: list[str]) -> str:
    if len(re.findall(rb"[\x80-\xff]", sample)) < _ENOUGH_BYTES:
        return pages[0]
    from charset_normalizer import from_bytes

    # The keys are English in every file, and would drown the words that tell.
    words = b" ".join(it for it in re.split(rb"[\s,;\"'=]+", sample) if not it.isascii())
    coherence = {}
    for page in pages:
        match = from_bytes(words, cp_isolation=[page], threshold=1, preemptive_behaviour=False).best()
        coherence[page] = match.coherence - match.chaos if match else -1.0
    return next(page for page in pages if coherence[page] >= max(coherence.values()) - _CLEAR_LEAD)


def _oddities(text: str, page: str) -> int:
    """How many characters are out of place in this reading."""
    return _double_byte_oddities(text, page) if page in _EVERYDAY else _alphabet_oddities(text, page)


def _double_byte_oddities(text: str, page: str) -> int:
    count = sum(not re.fullmatch(_EVERYDAY[page], it.encode(page)) for it in text if not it.isascii())
    # An accented letter and its neighbour make one character in the midst of a Latin word.
    count += len(re.findall(r"(?<=[a-zA-Z])[^\0-\x7f](?![^\0-\x7f])|(?<![^\0-\x7f])[^\0-\x7f][a-z]", text))
    syllables = re.findall("[가-힣]", text)
    unusual = sum(it not in _USUAL_HANGUL for it in syllables)
    return count + unusual if 3 * unusual > len(syllables) else count


def _alphabet_oddities(text: str, page: str) -> int:
    # Outside a word, Ø is the sign of a diameter.
    text = re.sub(r"(?<![^\W\d])[Øø](?![^\W\d]{2})", " ", text)
    beyond = [it for it in text if not it.isascii() and it not in _SIGNS]
    letters = [it for it in beyond if unicodedata.category(it)[0] in "LM"]
    count = (
        len(beyond) - len(letters) + len(_MISSPELT.findall(text)) + len(re.findall(f"[{_SIGNS}]{{3}}", text))
    )
    for word in re.findall(r"[^\W\d_µ]+", text):
        if not word.isascii():
            pairs = [pair for pair in itertools.pairwise(word) if not "".join(pair).isascii()]
            count += sum(first.islower() and second.isupper() for first, second in pairs)
            count += len(word) > 2 and word[:2].isupper() and not word[1].isascii() and not word.isupper()
            if page in _LATIN:
                count += sum(len(run) - 2 for run in re.findall(r"[^\0-\x7f]{3,}", word))
                count += len(word) > 1 and not re.search("[a-zA-Z]", word)
            else:
                count += sum(first.isascii() != second.isascii() for first, second in pairs)
    if page in _LATIN:
        languages = _LATIN[page].split()
        return count + min(sum(it not in known + known.upper() for it in letters) for known in languages)
    return count + sum(not unicodedata.name(it, "").startswith(_ALPHABETS[page]) for it in letters)
