import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.conftest import unavailable
from tests.site.built import SITE


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *args):
        pass


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    program = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if not program:
        unavailable("needs Chromium on the PATH")
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=SITE))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program), server.server_port
    server.shutdown()


@pytest.fixture
def tab(browser):
    """A phone-sized tab. A script error fails the test, as does a request that leaves the site."""
    chromium, port = browser
    home, faults = f"http://127.0.0.1:{port}/", []
    page = chromium.new_page(base_url=home, viewport={"width": 375, "height": 700})
    page.set_default_timeout(120_000)
    page.route(
        lambda url: not url.startswith(home),
        lambda route: (faults.append(route.request.url), route.abort()),
    )
    page.on("response", lambda response: response.status >= 400 and faults.append(response.url))
    page.on("pageerror", lambda error: faults.append(error.message))
    yield page
    page.close()
    assert not faults
