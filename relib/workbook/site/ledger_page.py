"""The page of the ledger: every claim, with a link to the step that computes it."""

from collections import Counter
from pathlib import Path

from ..claims import LEDGER, Row, by_paper, kind, read_rows
from .contents import Contents, Page
from .markdown import link, table, text
from .origins import Origins, Step

_OPENING = """\
Each row is a number or a conclusion that a source prints, beside what the workbook computes for it. The link under its
name leads to the step that does so. A row marked *ours* checks our own reading, and says nothing about the source.
[The manual](docs/data.md) explains the verdicts."""
_TALLIED = {"number": "Numbers", "conclusion": "Conclusions"}


def ledger_page(root: Path, origins: Origins, contents: Contents) -> Page:
    path = root / "figures" / LEDGER
    papers = by_paper(read_rows(path))
    blocks = ["# The ledger", _OPENING]
    if papers:
        blocks.append(f"The same rows are in {link(LEDGER, contents.offer(root, path))}, for a spreadsheet.")
    else:
        blocks.append("There is no ledger yet: `relib build` writes it.")
    for paper in dict.fromkeys([*origins.papers, *papers]):
        if rows := papers.get(paper):
            top = origins.papers.get(paper)
            cells = [_cells(row, origins.claims.get(row["id"], top)) for row in rows]
            blocks.append(f"## {top.heading if top else text(paper)}")
            blocks += [_tally(rows), table(["Claim", "Printed", "Rebuilt", "Verdict"], cells)]
    return Page("ledger", ".md", "\n\n".join(blocks), root, "ledger")


def _tally(rows: list[Row]) -> str:
    sentences = []
    for tallied, label in _TALLIED.items():
        if counts := Counter(row["verdict"] for row in rows if kind(row) == tallied):
            sentences.append(f"{label}: {', '.join(f'{count} {verdict}' for verdict, count in counts.most_common())}.")
    return text(" ".join(sentences))


def _cells(row: Row, step: Step | None) -> list[str]:
    def shown(column: str, form: str = "{}") -> str:
        return form.format(text(row[column])) if row.get(column) else ""

    claim = [shown("id", "**{}**"), shown("where"), f"[{step.heading}]({step.link})" if step else ""]
    printed = [shown("printed"), shown("read_as", "read as {}")]
    if row.get("printed") and row.get("tolerance") != "statement":
        printed.append(shown("tolerance", "*tolerance:* {}"))
    rebuilt = [shown("rebuilt")]
    if row.get("low") != row.get("high"):
        rebuilt.append(f"*range:* {shown('low')} to {shown('high')}")
    verdict = [shown("verdict", "**{}** (*ours*)" if kind(row) == "ours" else "**{}**")]
    verdict += [shown("hinges_on", "*hinges on:* {}"), shown("note")]
    return ["<br>".join(filter(None, lines)) for lines in (claim, printed, rebuilt, verdict)]
