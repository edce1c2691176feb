"""Run by `make test-browser`. Needs Chromium on the PATH, or its path in CHROMIUM."""

import contextlib
import os
import secrets
import shutil
import socket
import subprocess
import sys
import threading
import time
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from conftest import ROOT
from odd_workbook import MARKUP, PAGES, make_odd_workbook

from relib.cli import main

pytestmark = pytest.mark.browser


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    program = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "install Chromium, or set CHROMIUM"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])
        yield browser.new_page(viewport={"width": 1100, "height": 1400})
        browser.close()


@pytest.fixture
def lab(workbook, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port, token = probe.getsockname()[1], secrets.token_hex()
    homes = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", f"--IdentityProvider.token={token}"]
    options += ["--expose-app-in-browser", "--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    environment = os.environ | {name: str(tmp_path / name) for name in homes}
    server = subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], env=environment)
    try:
        for _ in range(120):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.5)
        yield lambda name: f"http://127.0.0.1:{port}/lab/tree/notebooks/{name}.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait(30)


@pytest.mark.parametrize("name", ["01_flexure", "02_shear", "03_bridge_piers", "04_cracking", "05_frames"])
def test_the_slider_redraws(lab, page, name):
    from playwright.sync_api import expect

    current = "window.jupyterapp?.shell.currentWidget"
    page.goto(lab(name))
    page.wait_for_function(f"{current}?.sessionContext?.session?.kernel?.status === 'idle'", timeout=90_000)
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
    page.evaluate(
        f"""() => {{ const book = {current}.content;
        book.scrollToItem(book.widgets.findIndex(cell => /^slider\\(/m.test(cell.model.sharedModel.getSource()))) }}"""
    )
    picture = page.locator("img.widget-image")
    before = picture.get_attribute("src", timeout=60_000)
    page.locator(".noUi-handle").press("ArrowLeft")
    expect(picture).not_to_have_attribute("src", before, timeout=30_000)
    expect(picture).to_have_js_property("complete", True)
    assert picture.evaluate("image => image.naturalWidth") > 300


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    """A folder with the site of the shipped workbook, and that of an odd one."""
    folder = tmp_path_factory.mktemp("sites")
    for name, root in {"shipped": ROOT, "odd": make_odd_workbook(folder / "workbook")}.items():
        with contextlib.chdir(root):
            assert main(["html", "--out", str(folder / "a sub-path" / name)]) == 0
    return folder / "a sub-path"


def watch(page, home):
    """Block each request that leaves `home`. Returns a list that gathers them, with missing files and errors."""
    faults = []

    def gate(route):
        if route.request.url.startswith(home):
            route.continue_()
        else:
            faults.append(route.request.url)
            route.abort()

    page.route("**/*", gate)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("response", lambda response: response.status >= 400 and faults.append(response.url))
    return faults


def visit(page, url):
    page.goto(url)
    page.evaluate("window.MathJax?.startup?.promise")
    page.evaluate("document.fonts.ready.then(() => {})")


@pytest.mark.parametrize("name", ["shipped", "odd"])
def test_every_page_works_from_a_file_at_desktop_and_phone_widths(sites, page, name):
    faults = watch(page, (sites / name).as_uri())
    for path in sorted((sites / name).rglob("*.html")):
        visit(page, path.as_uri())
        assert page.locator("details[open]").count() == 0, path.name
        assert page.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0, path.name
        assert page.evaluate("[...document.images].every(image => !image.src || image.naturalWidth > 0)"), path.name
        assert page.evaluate("window.ran") is None, path.name
        assert page.locator("a[href^='javascript']").count() == 0, path.name
        page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        for width in (1280, 768, 360):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, path.name
    assert faults == []


def test_aligned_equations_are_set_and_text_is_not(sites, page):
    visit(page, (sites / "odd" / f"{next(iter(PAGES))}.html").as_uri())
    assert page.locator("div.math mjx-mtable mjx-mtr").count() == 2
    for name in ("ledger", "gallery"):
        visit(page, (sites / "odd" / f"{name}.html").as_uri())
        assert MARKUP in page.locator("article").inner_text()


def test_a_row_of_the_ledger_brings_its_step_into_view(sites, page):
    from playwright.sync_api import expect

    visit(page, (sites / "shipped/ledger.html").as_uri())
    page.locator("td a[href^='05_frames.html#']").last.click()
    page.locator("mjx-container").first.wait_for()
    expect(page.locator("section:target > :is(h2, h3, h4)")).to_be_in_viewport()


@pytest.fixture(params=["file", "host"])
def home(request, sites):
    if request.param == "file":
        yield sites.as_uri()
        return
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=sites.parent)) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}/a%20sub-path"
        server.shutdown()


@pytest.mark.parametrize(
    "name, words, result", [("shipped", "design point", "00_start_here"), ("odd", "beam title", "v1.2")]
)
def test_search_finds_a_notebook(home, page, name, words, result):
    faults = watch(page, home)
    visit(page, f"{home}/{name}/docs/using.html")
    page.locator(".sidebar-search").fill(words)
    page.keyboard.press("Enter")
    page.locator(f"ul.search a[href*='{result}']").first.wait_for()
    assert page.evaluate("window.ran") is None
    page.locator(f"ul.search a[href*='{result}']").first.click()
    page.locator("mjx-container").first.wait_for()
    assert faults == []
