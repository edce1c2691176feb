"""Notebooks as linked HTML pages that need no script and no network: mathematics becomes MathML."""

import html
import re
from typing import Any

from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

SIGNATURE = '<meta name="generator" content="relib">'

_STYLE = """
body { max-width: 54rem; margin: 0 auto; padding: 0 1rem 4rem; font: 17px/1.55 Georgia, serif; color: #1a1a1a }
nav { display: flex; flex-wrap: wrap; gap: .2rem 1.2rem; padding: .8rem 0; border-bottom: 1px solid #ccc }
nav, h1, h2, h3, table, summary { font-family: system-ui, sans-serif; line-height: 1.3 }
nav { font-size: 14px } nav [aria-current] { font-weight: bold; color: inherit; text-decoration: none }
h2 { margin-top: 2.5rem } a { color: #0072b2 } .anchor-link { display: none } code { font-size: .85em }
pre { font-size: 13px; line-height: 1.4; margin: .5rem 0; padding: .6rem; white-space: pre-wrap }
.highlight { background: #f5f5f5 } .output, math[display=block] { overflow-x: auto; overflow-y: hidden }
math { font-family: "STIX Two Math", "Cambria Math", "Latin Modern Math", math } math[display=block] { margin: 1rem 0 }
table { border-collapse: collapse; font-size: 13px; margin: .6rem 0 } th { border-bottom: 1px solid #333 }
td, th { padding: .25rem .6rem; vertical-align: top; text-align: left } tbody tr:nth-child(even) { background: #f7f7f7 }
img { max-width: 100%; display: block; margin: 1rem auto 0 } summary { cursor: pointer; color: #0072b2 }
"""


class _Renderer(IPythonRenderer):
    def block_math(self, body: str) -> str:
        return _mathml(body, "block")

    def inline_math(self, body: str) -> str:
        return _mathml(body, "inline")

    def link(self, text: str, url: str, title: str | None = None) -> str:
        return super().link(text, re.sub(r"^([\w-]+)\.ipynb", r"\1.html", url), title)


def _mathml(latex: str, display: str) -> str:
    try:
        mathml = convert(latex, display=display)
    except Exception:  # the converter's errors share no base class; the source is better than no page
        mathml = None
    # The converter passes \text{...} through unescaped, and what it makes of \href is live.
    if mathml is None or re.search(r"<(?!/?m[a-z]+[ />])|href=", mathml) or re.search(r"\\text\w*\s*\{[^}]*<", latex):
        return f"<code>{html.escape(latex)}</code>"
    return mathml


def _output(output: Any, following: Any) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        width = output.metadata.get("image/png", {}).get("width")
        size = f' width="{int(width)}"' if width else ""
        caption = html.escape(following.get("data", {}).get("text/plain", "Figure"))
        return f'<img src="data:image/png;base64,{html.escape(data["image/png"])}"{size} alt="{caption}">'
    return data.get("text/html") or f"<pre>{html.escape(output.get('text') or data.get('text/plain', ''))}</pre>"


def _cell(cell: Any) -> str:
    if cell.cell_type == "markdown":
        body = MarkdownWithMath(renderer=_Renderer(escape=True, attachments=cell.get("attachments"))).render(
            cell.source
        )
    else:
        outputs = cell.get("outputs", [])
        shown = "".join(map(_output, outputs, [*outputs[1:], {}]))
        body = highlight(cell.source, PythonLexer(), HtmlFormatter()) + f'<div class="output">{shown}</div>'
    if "solution" in cell.metadata.get("tags", []):
        return f"<details><summary>{'Solution' if cell.cell_type == 'code' else 'Discussion'}</summary>{body}</details>"
    return body


def pages(notebooks: dict[str, Any]) -> dict[str, str]:
    """The pages by file name, from notebooks by name. `index.html` repeats the first."""
    titles = {name: html.escape(re.sub(r"^\d+_", "", name).replace("_", " ").capitalize()) for name in notebooks}
    style, site = _STYLE + HtmlFormatter().get_style_defs(".highlight"), {}
    for name, notebook in notebooks.items():
        links = "".join(
            f'<a href="./{html.escape(other)}.html"{" aria-current=page" * (other == name)}>{title}</a>'
            for other, title in titles.items()
        )
        site[f"{name}.html"] = (
            f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8">{SIGNATURE}'
            f'<meta name="viewport" content="width=device-width, initial-scale=1"><title>{titles[name]}</title>'
            f"<style>{style}</style></head>\n<body><nav>{links}</nav>\n"
            f"<main>{''.join(map(_cell, notebook.cells))}</main><nav>{links}</nav></body></html>\n"
        )
    return site | {"index.html": next(iter(site.values()))}
