"""Japanese text in figures. Matplotlib ships no font for it, so an installed one has to be found."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from matplotlib import font_manager, rc_context
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.text import Text

_CJK = re.compile("[\u3000-\u30ff\u3200-\u9fff\uf900-\ufaff\uff00-\uffef]")
_SPECIMEN = "あ強"  # a font that has these will have the rest
# Families that come with Linux, Windows and macOS. Any other font with the glyphs serves, after these.
_PREFERRED = re.compile("IPA|Takao|Yu |MS |Meiryo|Hiragino|CJK JP|Source Han|Noto S\\w+ JP")
_ADVICE = (
    "this figure has Japanese text, but no font for it is installed, so it is drawn as boxes. Install Noto Sans JP "
    "or IPAexGothic (on Debian or Ubuntu: apt install fonts-ipaexfont), and restart Python"
)


@cache
def _japanese_font() -> font_manager.FontEntry | None:
    """The best installed font for Japanese. If there is none, this warns: once, because it is cached."""
    manager = font_manager.fontManager
    for path in sorted(set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}):
        with suppress(OSError, RuntimeError):  # matplotlib's list is cached, and misses fonts installed since
            manager.addfont(path)
    upright = [font for font in manager.ttflist if font.style == "normal" and "Last Resort" not in font.name]
    for font in sorted(upright, key=lambda font: (not _PREFERRED.search(font.name), font.name, font.fname)):
        with suppress(OSError, RuntimeError):
            face = font_manager.get_font(font.fname)
            if all(face.get_char_index(ord(character)) for character in _SPECIMEN):
                return font
    warnings.warn(_ADVICE, stacklevel=2)
    return None


def _japanese_texts(artist: Artist) -> list[Text]:
    for ax in artist.axes if isinstance(artist, Figure) else []:
        for axis in (ax.xaxis, ax.yaxis):
            if axis.have_units():
                axis.get_ticklabels()  # categories become labels only when they are asked for
    return [text for text in artist.findobj(Text) if _CJK.search(text.get_text())]


def _has_glyphs(text: Text) -> bool:
    face = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
    return all(face.get_char_index(ord(character)) for character in _CJK.findall(text.get_text()))


@contextmanager
def japanese_fonts(artist: Artist) -> Iterator[None]:
    """Draw within this block, and Japanese text gets a font that has it, or one warning that says what to install."""
    lacking = [text for text in _japanese_texts(artist) if not _has_glyphs(text)]
    if not lacking:
        yield
    elif (font := _japanese_font()) is None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
            yield
    else:
        for text in lacking:
            own = [family for family in text.get_fontfamily() if family != font.name]
            has_mathematics = text.get_text().count("$") > text.get_text().count(r"\$")  # it uses the first font alone
            text.set_fontfamily([font.name, *own] if has_mathematics else [*own, font.name])
        with rc_context({"pdf.fonttype": 3}):  # Type 42 cannot hold the outlines of Noto or Hiragino
            yield
