"""The explorer's page in headless Chromium, for its benchmark and its tests."""

import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from traywise import Flowsheet
from traywise.explorer.explorer import Explorer
from traywise.explorer.server import listen, make_server

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
DRIVER = shutil.which("chromedriver")


def chromium() -> Any:
    """Given both paths, Selenium downloads nothing."""
    assert BROWSER and DRIVER, "Install chromium and chromium-driver."
    options = webdriver.ChromeOptions()
    options.binary_location = BROWSER
    for flag in (
        "headless=new",
        "disable-background-networking",
        "disable-dev-shm-usage",
        "window-size=1440,1100",
    ):
        options.add_argument(f"--{flag}")
    if os.name == "posix" and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, Service(DRIVER))


@contextmanager
def served(sheet: Flowsheet, name: str) -> Iterator[str]:
    """The address of its page."""
    with listen(0) as listener:
        server = make_server(Explorer(sheet._workspace, "auto"), name, listener)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.server_address[1]}/"
    finally:
        server.shutdown()
        server.server_close()
