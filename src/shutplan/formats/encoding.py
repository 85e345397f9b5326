"""Bytes as text. Unicode shows itself; a legacy code page is told by which one gives plausible words."""

import codecs
import re
import unicodedata
from collections.abc import Mapping

from shutplan.formats.draft import Notify
from shutplan.model.errors import InputError
from shutplan.model.wording import shown

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("äöüßé", "àâçéèêëîïôùûüœ", "áéíóúñü", "áâãàçéêíóôõú", "àèéìòù", "åäöé", "æøåé", "áéíóúýðþæö")
# The letters beyond ASCII of the languages that use each code page, the most usual page first.
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğ\u0131öşüi",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "cp950", "gb18030"]
_PUNCTUATION = set("\u00a0\u2013\u2014\u2018\u2019“”…€£°²³µ§·\u00d7½«»®™")
_WORD = re.compile(rb"[A-Za-z]*+[\x80-\xff][\x40-\x7a\x80-\xff]*+")
_ADVICE = "save it as UTF-8, or give --encoding (in the settings table: encoding), such as cp1252"


def decode(files: Mapping[str, bytes], encoding: str | None, notify: Notify) -> dict[str, str]:
    """The text of some files, by name. Those not in Unicode share one code page, so that their ids match."""
    texts = {name: _unicode(name, data) for name, data in files.items()}
    legacy = [name for name, text in texts.items() if text is None]
    if legacy and encoding is None:
        encoding = _code_page(b"\n".join(files[name][:1_000_000] for name in legacy))
        if encoding is None:
            raise InputError(f"{legacy[0]}: the text encoding is not recognised; {_ADVICE}")
        notify(f"{', '.join(legacy)}: not Unicode, so read as {encoding}. If names look wrong, {_ADVICE}.")
    for name in legacy:
        try:
            texts[name] = files[name].decode(str(encoding))
        except (LookupError, ValueError):
            raise InputError(
                f"{name}: cannot be read with the encoding {shown(encoding)}; {_ADVICE}"
            ) from None
    return {name: (text or "").lstrip("\ufeff").rstrip("\x1a\x00") for name, text in texts.items()}


def _unicode(name: str, data: bytes) -> str | None:
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if encoding == "utf-8" and abs(even - odd) > min(len(data), 2000) / 8:
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        fault = error
    if encoding == "utf-8" and not _is_mostly_utf8(data):
        return None
    line = fault.object[: fault.start].count(b"\n") + 1
    raise InputError(
        f"{name}, line {line}: a character is not {encoding[:6].rstrip('-').upper()} like the rest; retype it"
    )


def _is_mostly_utf8(data: bytes) -> bool:
    text = data[:1_000_000].decode(errors="replace")
    return len(re.findall("[\xc0-\u017f]", text)) > text.count("\ufffd")


def _code_page(data: bytes) -> str | None:
    words = list(dict.fromkeys(word for part in data.split() for word in _WORD.findall(part[:200])))[:5000]
    sample = b" ".join(words)
    beyond_ascii = sum(byte > 127 for byte in sample)
    if re.search(rb"[\x80-\xff]{3}", sample) and beyond_ascii > 0.6 * (len(sample) - len(words)):
        from charset_normalizer import from_bytes

        # In Cyrillic, the commonest case, short texts defeat statistics but not the shapes of words.
        cyrillic = sample.decode("cp1251", "replace")
        shapely = all(word.islower() or word.isupper() or word.istitle() for word in cyrillic.split())
        matches = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS)
        best = matches.best()
        if shapely and re.fullmatch("[\x00-\x7f\u0410-\u044f\u0401\u0451№«»]*", cyrillic):
            greek = best is not None and best.encoding == "cp1253" and best.coherence > 0.3
            return "cp1253" if greek else "cp1251"
        return best.encoding if best else None
    return min(_ALPHABETS, key=lambda page: _oddness(sample, page))


def _oddness(sample: bytes, page: str) -> float:
    text = sample.decode(page, "replace")
    inside_words = set(re.findall(r"(?<=[^\W\d_])[^\x00-\x7f](?=[^\W\d_])", text)) - set("\u00a0\u2013\u2019")
    marks = {mark for mark in set(text) if not mark.isascii()} - (_PUNCTUATION - inside_words)
    letters = {mark.lower()[0] for mark in marks if unicodedata.category(mark) in ("Ll", "Lu")}
    symbols = sum(unicodedata.category(mark) not in ("Ll", "Lu") for mark in marks)
    capitals = sum(pair[1].isupper() for pair in re.findall(r"[a-z][^\x00-\x7f]", text))
    foreign = min(len(letters - set(alphabet)) for alphabet in _ALPHABETS[page])
    # Western lists often mix languages, so another page has to fit clearly better.
    return 3 * symbols + 2 * capitals + foreign + 100 * ("\ufffd" in text) + (0 if page == "cp1252" else 0.5)
