import re

import pytest
from conftest import ROOT

import relib
import relib.report
import relib.structures

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere_and_examples_run(page, workbook):
    text, names = page.read_text(encoding="utf-8"), {}
    for link in re.findall(r"""(?:\]\(|src=")([^)#"]+)""", text):
        assert (page.parent / link).exists(), link
    for example in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(example, names)


@pytest.mark.parametrize("package", [relib, relib.structures, relib.report])
def test_every_public_name_is_documented(package):
    reference = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert [name for name in package.__all__ if f"`{name}" not in reference] == []
    assert all(getattr(package, name).__doc__ for name in package.__all__)
