"""Run by `make test-browser`. Needs Chromium on the PATH, or its path in CHROMIUM."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time

import pytest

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


def test_the_pages_render_offline(workbook, page):
    assert main(["html"]) == 0
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    for path in sorted(workbook.glob("html/*.html")):
        page.goto(path.as_uri())
        assert page.locator("math[display=block]").first.bounding_box()["height"] > 12
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
    assert all(url.startswith(("file:", "data:")) for url in requests)
