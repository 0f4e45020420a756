"""Fixtures for the tests in headless Chromium. All tests in a process share one browser and one `dgal serve`."""

import os
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

CHROMIUM = os.environ.get("DGAL_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
LOCAL = ("http://127.0.0.1:", "file:", "blob:", "data:")
# With no graphics card, a GPU is emulated. A page lives too briefly to repay its scripts being optimized.
FLAGS = ["--disable-gpu", "--disable-software-rasterizer", "--js-flags=--no-opt --no-maglev --no-flush-bytecode"]
# A click waits until its target stands still, and every frame of an animation is drawn on the CPU.
NO_MOTION = """{
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(`@layer theme { *, ::before, ::after { transition: none !important; animation: none !important } }
    .q-ripple { display: none }`);
  document.adoptedStyleSheets = [sheet];
}"""


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    """One tab, and its faults. A new tab costs Chromium over a second, and the GUI keeps no state in the browser."""
    if not CHROMIUM and not os.environ.get("DGAL_REQUIRE_BROWSER"):
        pytest.skip("no Chromium on PATH; install it, or set DGAL_CHROMIUM to its path")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"),  # in which it keeps the compiled scripts
            executable_path=CHROMIUM or "chromium",
            args=FLAGS,
            viewport={"width": 1360, "height": 860},
        )
        tab, faults = chromium.pages[0], []
        tab.add_init_script(NO_MOTION)
        tab.on("pageerror", lambda error: faults.append(error))
        tab.on("request", lambda request: request.url.startswith(LOCAL) or faults.append(request.url))
        tab.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        yield tab, faults
        chromium.close()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    command = [sys.executable, "-c", "from dgal.cli import run; run()", "serve", folder, "--port", "0", "--no-browser"]
    environment = {key: value for key, value in os.environ.items() if not key.startswith("PYTEST")}
    with (folder.parent / "server.log").open("w+") as log:
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=log, text=True, cwd=folder, env=environment
        ) as process:
            try:
                port = int(re.search(r"127.0.0.1:(\d+)", process.stdout.readline())[1])
                yield SimpleNamespace(port=port, url=f"http://127.0.0.1:{port}/", folder=folder)
            finally:
                process.terminate()
        log.seek(0)
        assert "Traceback" not in log.read()


@pytest.fixture
def page(browser):
    """Every test also checks that no script failed or was injected, and that nothing came from elsewhere."""
    tab, faults = browser
    faults.clear()
    yield tab
    injected = tab.evaluate("window.hit")
    tab.goto("about:blank")
    assert not injected
    assert not faults
