"""HTTP with the rules that every request shares: offline mode, tokens, redirects and retries."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from email.utils import parsedate_to_datetime
from typing import Any, TypeVar
from urllib.parse import urljoin, urlsplit

import requests

from wmrep import __version__
from wmrep.compute._offline import Offline, check_host
from wmrep.compute._progress import announce
from wmrep.core._errors import WmrepError

OSF_API = "https://api.osf.io/v2/"
DATAVERSE_URL = "https://dataverse.harvard.edu"
MAX_ATTEMPTS = 5
_BUSY_PAUSES = (2, 15, 60, 180)  # seconds, for a busy or failing service that names no time
MAX_REDIRECTS = 10
MAX_WAIT = 300  # seconds; a service that asks for longer is reported instead
TIMEOUT = (15, 60)  # seconds to connect, and between bytes

Result = TypeVar("Result")
_tries_left: ContextVar[dict[str, int] | None] = ContextVar("tries left by host", default=None)
_TRIES_ONCE_REACHED = 3


class Refused(WmrepError):
    """A request that asking again will not mend. `status` is the last answer's, or 0 for none."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status


class TryAgain(WmrepError):
    """A passing fault. `wait` is the pause that the service asked for, in seconds."""

    def __init__(self, message: str, wait: float | None = None, status: int = 0) -> None:
        super().__init__(message)
        self.wait = wait
        self.status = status


@contextmanager
def without_waiting() -> Iterator[None]:
    """Give up soon: wait for no busy service, and ask no host again that could not be reached.

    A host that has answered before may fail a few times in a row.
    """
    token = _tries_left.set({})
    try:
        yield
    finally:
        _tries_left.reset(token)


def osf_api() -> str:
    """Return the address of OSF's API, with its last slash."""
    address = (os.environ.get("WMREP_OSF_API") or OSF_API).rstrip("/")
    return f"{address}/"


def dataverse_url() -> str:
    """Return the address of the Dataverse installation."""
    return (os.environ.get("WMREP_DATAVERSE_URL") or DATAVERSE_URL).rstrip("/")


def _origin(url: str) -> tuple[str, str]:
    parts = urlsplit(url)
    return parts.scheme, parts.netloc.lower()


def token_headers(url: str) -> dict[str, str]:
    """Return the tokens that `url` may see: each goes to its own service alone."""
    scheme, host = _origin(url)
    at_osf = _origin(url) == _origin(osf_api()) or (
        osf_api() == OSF_API and scheme == "https" and f".{host}".endswith(".osf.io")
    )
    headers = {}
    token = os.environ.get("WMREP_OSF_TOKEN", "").strip()
    if at_osf and token:
        headers["Authorization"] = f"Bearer {token}"
    at_dataverse = _origin(url) == _origin(dataverse_url())
    token = os.environ.get("WMREP_DATAVERSE_TOKEN", "").strip()
    if at_dataverse and token:
        headers["X-Dataverse-key"] = token
    return headers


def check_address(url: str) -> bool:
    """Refuse what is no web address, or is off limits offline. Return whether it is loopback."""
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname or "@" in parts.netloc:
        raise Refused(f"{url!r} is not a plain http or https address")
    try:
        return check_host(parts.hostname)
    except Offline as error:
        raise Refused(str(error)) from None


def _retry_after(response: requests.Response) -> float | None:
    value = response.headers.get("Retry-After", "").strip()
    try:
        if value.isdecimal():
            return int(value)
        return parsedate_to_datetime(value).timestamp() - time.time()
    except ValueError:
        return None


def _complaint(response: requests.Response) -> str:
    status = response.status_code
    host = urlsplit(response.url).netloc
    hints = {
        202: "its firewall wants a browser",
        401: "the data are private; set WMREP_OSF_TOKEN or WMREP_DATAVERSE_TOKEN",
        403: "the file is restricted, or a firewall turns programs away",
        404: "not found",
        410: "deleted",
        429: "too many requests",
    }
    if status == 400 and b"guestbook" in next(response.iter_content(2**12), b"").lower():
        hints[400] = "the data set has a guestbook, which you must fill in with a browser"
    return f"{host} answered {status} ({hints.get(status, response.reason)})"


def _send(url: str, headers: dict[str, str]) -> requests.Response:
    tries_left, host = _tries_left.get(), urlsplit(url).netloc
    tries_left = {} if tries_left is None else tries_left
    if not tries_left.setdefault(host, 1):
        raise Refused(f"{host} cannot be reached")
    with requests.Session() as session:
        session.trust_env = not check_address(url)  # no proxy for loopback
        # Straight to the adapter: a session would add ~/.netrc logins and read redirects whole.
        sent = {"User-Agent": f"wmrep/{__version__}", **headers, **token_headers(url)}
        request = requests.Request("GET", url, sent).prepare()
        settings = session.merge_environment_settings(url, {}, True, None, None)
        try:
            response = session.get_adapter(url).send(request, timeout=TIMEOUT, **settings)
        except (requests.ConnectionError, requests.Timeout):
            tries_left[host] -= 1
            raise
    tries_left[host] = _TRIES_ONCE_REACHED
    return response


def get(url: str, headers: dict[str, str] | None = None) -> requests.Response:
    """Return the open response (200 or 206) of `url`. Every redirect is checked anew."""
    for _ in range(MAX_REDIRECTS):
        response = _send(url, headers or {})
        if response.status_code in (200, 206):
            return response
        with response:
            if response.is_redirect:
                url = urljoin(url, response.headers["Location"])
            elif response.status_code in (408, 429) or response.status_code >= 500:
                raise TryAgain(_complaint(response), _retry_after(response), response.status_code)
            else:
                raise Refused(_complaint(response), response.status_code)
    raise Refused(f"more than {MAX_REDIRECTS} redirects")


def with_retries(attempt: Callable[[], Result], done: Callable[[], int] = int) -> Result:
    """Call `attempt` until it works, or fails `MAX_ATTEMPTS` times without raising `done()`."""
    failures = 0
    best = done()
    for _ in range(20 * MAX_ATTEMPTS):
        try:
            return attempt()
        except requests.RequestException as error:
            fault = TryAgain(f"the connection failed ({type(error).__name__})")
        except TryAgain as error:
            fault = error
        if done() > best:  # progress starts the count anew
            best = done()
            failures = 0
        failures += 1
        wait = 2.0 ** (failures - 2)
        if fault.wait is not None:
            wait = max(fault.wait, 0)
        elif fault.status == 429 or fault.status >= 500:
            wait = _BUSY_PAUSES[min(failures, len(_BUSY_PAUSES)) - 1]
        if wait > MAX_WAIT:
            raise Refused(f"{fault} and asks for a pause: try again in {wait / 60:.0f} minutes")
        if failures == MAX_ATTEMPTS or (wait >= 5 and _tries_left.get() is not None):
            break
        if wait >= 5:
            announce(f"{fault}; waiting {wait:.0f} s.")
        time.sleep(wait)
    raise Refused(f"{fault}, again and again", fault.status)


def get_json(url: str) -> Any:
    """Return the JSON document at `url`."""

    def attempt() -> Any:
        with get(url, {"Accept": "application/vnd.api+json, application/json"}) as response:
            try:
                return response.json()
            except requests.JSONDecodeError:
                raise Refused(f"{urlsplit(url).netloc} sent a web page, not a listing") from None

    return with_retries(attempt)
