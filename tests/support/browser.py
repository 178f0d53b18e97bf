"""Headless Chromium, which reports console errors and requests that leave the page's own site.

A test module takes the fixture with `from support.browser import browser  # noqa: F401`.
"""

import json
import os
import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from selenium import webdriver

_FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage"),
    "--no-proxy-server",
    # A request for another host is logged, and then fails without leaving this machine.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
_NO_NETWORK = ("data", "blob", "about", "chrome")


class Browser:
    """`driver` is Selenium's. Faults gather from one `open` to the next, across clicks."""

    def __init__(self, driver):
        self.driver, self._site = driver, ""
        self._console, self._requests = [], []

    def open(self, page, width=1280, height=900):
        """Load a URL or a file, in a window of this size."""
        url = page.resolve().as_uri() if isinstance(page, Path) else page
        self._gather()
        self._console, self._requests, self._site = [], [], _site_of(url)
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        self.driver.get(url)

    def find(self, selector):
        """The elements that match a CSS selector."""
        return self.driver.find_elements("css selector", selector)

    @property
    def text(self):
        """What a reader sees."""
        return self.find("body")[0].text

    @property
    def console_errors(self):
        """Errors and warnings, which include failed loads and whatever a policy blocked."""
        self._gather()
        return [entry["message"] for entry in self._console]

    @property
    def outside_requests(self):
        """URLs beyond the opened page's origin or, for a file, its folder."""
        self._gather()
        sent = [url for url in self._requests if urlsplit(url).scheme not in _NO_NETWORK]
        return [url for url in sent if not url.startswith(self._site)]

    @property
    def scrolls_sideways(self):
        """Whether the page is wider than its window."""
        page = "document.documentElement"
        return self.driver.execute_script(f"return {page}.scrollWidth > {page}.clientWidth")

    def _gather(self):
        self._console += self.driver.get_log("browser")
        for entry in self.driver.get_log("performance"):
            event = json.loads(entry["message"])["message"]
            if event["method"] == "Network.requestWillBeSent":
                self._requests.append(event["params"]["request"]["url"])


def _site_of(url):
    parts = urlsplit(url)
    folder = parts.path.rpartition("/")[0] if parts.scheme == "file" else ""
    return f"{parts.scheme}://{parts.netloc}{folder}/"


@contextmanager
def chromium():
    """Skips where Chromium is not installed, except in CI, which must not pass without it."""
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    helper = shutil.which("chromedriver")
    if not (program and helper):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("chromium and chromedriver are not both on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in [*_FLAGS, "--no-sandbox"] if is_root else _FLAGS:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "WARNING", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(helper)) as driver:
        yield Browser(driver)


@pytest.fixture(scope="module")
def browser():
    """One Chromium for a test module."""
    with chromium() as started:
        yield started
