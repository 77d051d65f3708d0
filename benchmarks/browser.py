"""How long a report takes to open."""

import shutil
import time
from pathlib import Path

_OFFLINE = ["--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"]
_TWO_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def seconds_to_draw(page: Path) -> float:
    """Return the time from opening a page in headless Chromium, offline, to its second frame."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=_OFFLINE
        )
        tab = browser.new_context(offline=True).new_page()
        start = time.perf_counter()
        tab.goto(page.as_uri())
        tab.evaluate(_TWO_FRAMES)
        return time.perf_counter() - start
