"""A stored notebook, made ready for MyST-NB: titled, folded, and with only the outputs that a page can show."""

from urllib.parse import quote

import nbformat
from nbformat import NotebookNode

from ..notebooks import outline, tags
from . import markdown
from .safe_html import clean, shows_something

_SHOWN = {"image/png", "image/jpeg", "image/gif", "image/svg+xml", "text/html", "text/latex", "text/markdown"}
_LANGUAGE = {"name": "python", "pygments_lexer": "ipython3"}


def title(notebook: NotebookNode, stem: str) -> str:
    """The notebook's title, as Markdown: its opening heading, or else its file's name."""
    return outline(notebook)[0].text if _has_title(notebook) else markdown.text(stem.replace("_", " "))


def page_text(notebook: NotebookNode, stem: str) -> str:
    """The notebook to hand to Sphinx. It keeps no metadata of the user's, in which MyST would look for settings."""
    cells = [_code(cell) if cell.cell_type == "code" else _prose(cell) for cell in notebook.cells]
    if not _has_title(notebook):
        cells.insert(0, nbformat.v4.new_markdown_cell(f"# {title(notebook, stem)}"))
    return nbformat.writes(nbformat.v4.new_notebook(cells=cells, metadata={"language_info": _LANGUAGE}))


def _has_title(notebook: NotebookNode) -> bool:
    return any(first.cell == 0 and first.level == 1 and not first.follows_text for first in outline(notebook)[:1])


def _prose(cell: NotebookNode) -> NotebookNode:
    source = markdown.fenced("text", cell.source) if cell.cell_type == "raw" else _with_attachments(cell)
    source = markdown.without_directives(source)
    if "solution" in tags(cell):
        source = markdown.fenced("{folded} Show the discussion", f"\n{source}")
    return nbformat.v4.new_markdown_cell(source)


def _with_attachments(cell: NotebookNode) -> str:
    """The cell's text, with each picture that was pasted into it written out where it is used."""
    source = cell.source
    for name, forms in cell.get("attachments", {}).items():
        for mime_type, encoded in forms.items():
            for spelling in (name, quote(name)):
                source = source.replace(f"attachment:{spelling}", f"data:{mime_type};base64,{''.join(encoded.split())}")
    return source


def _code(cell: NotebookNode) -> NotebookNode:
    shown = nbformat.v4.new_code_cell(cell.source)
    shown.outputs = [_output(output) for output in cell.get("outputs", [])]
    if "solution" in tags(cell):
        _fold(shown, "hide-cell", "the solution")
    elif "check" in tags(cell):
        _fold(shown, "hide-cell", "the check")  # its output gives the answer away
    elif "hide-input" in tags(cell) or cell.metadata.get("jupyter", {}).get("source_hidden"):
        _fold(shown, "hide-input", "the code")
    return shown


def _fold(cell: NotebookNode, tag: str, what: str) -> None:
    cell.metadata.tags = [tag]
    cell.metadata.mystnb = {"code_prompt_show": f"Show {what}", "code_prompt_hide": f"Hide {what}"}


def _output(output: NotebookNode) -> NotebookNode:
    """Scripts and widgets need a kernel or another host, so they give way to the output's plain text."""
    if "data" not in output:
        return output
    data = {form: value for form, value in output.data.items() if form in _SHOWN}
    if "text/html" in data and not shows_something(clean(data["text/html"])):
        del data["text/html"]
    if "text/markdown" in data:
        data["text/markdown"] = markdown.without_directives(data["text/markdown"])
    data["text/plain"] = output.data.get("text/plain", "")
    return nbformat.v4.new_output("display_data", data, metadata=_picture_settings(output))


def _picture_settings(output: NotebookNode) -> dict[str, dict[str, object]]:
    width = output.metadata.get("image/png", {}).get("width")
    return {"image/png": {"width": width}} if isinstance(width, int) else {}
