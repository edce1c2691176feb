"""The text in a file's bytes. The encodings agree on digits and separators, so a wrong guess spoils only names."""

import codecs
import re

from .errors import InputError

_BYTE_ORDER_MARKS = {  # UTF-32's come first, since one of them begins like UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_ZEROS_IN_UTF16 = 0.05  # the least share of its bytes: every other byte of a digit is zero
_JAPANESE = "[\u3000-\u9fff]"
# Western text can decode as Japanese, but then gives single characters among Latin letters.
_SIGNS = {
    "euc_jis_2004": f"{_JAPANESE}{{2}}|[０-９]|(?<![A-Za-z]){_JAPANESE}(?![A-Za-z])",  # EUC-JP and its extensions
    "cp932": f"{_JAPANESE}{{2}}|[０-９]",  # Shift-JIS, as Windows writes it
    "cp1252": "",  # Western European
}


def decoded(raw: bytes, encoding: str | None, name: object) -> str:
    """The text, with "\\n" between its lines. `name` is a word that it may hold, which helps to tell the encoding."""
    if encoding := encoding or _evident(raw):
        text = _tried(raw, encoding)
        if text is None:
            raise InputError(f"it is not text in {encoding}: save it as CSV in UTF-8, or give the right encoding=")
    elif (text := _tried(raw, "utf-8")) is None:
        text = _legacy(raw, name)
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _tried(raw: bytes, encoding: str) -> str | None:
    try:
        text = raw.decode(encoding)
    except (UnicodeError, LookupError):
        return None
    return None if "\0" in text else text


def _evident(raw: bytes) -> str | None:
    """The encoding, if the bytes show it."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return encoding
    if raw.count(0) > _ZEROS_IN_UTF16 * len(raw):
        return "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    return "iso2022_jp" if b"\x1b$B" in raw else None


def _legacy(raw: bytes, name: object) -> str:
    readings = {encoding: text for encoding in _SIGNS if (text := _tried(raw, encoding)) is not None}
    if not readings:
        raise InputError(
            "it is not text in UTF-8, UTF-16, Shift-JIS, EUC-JP or Windows-1252: save it as CSV, or give encoding="
        )
    named = {encoding: text for encoding, text in readings.items() if isinstance(name, str) and name in text}
    readings = named or readings
    likely = (text for encoding, text in readings.items() if re.search(_SIGNS[encoding], text))
    return next(likely, next(iter(readings.values())))
