"""`WMREP_OFFLINE=1` allows connections to this computer only."""

import ipaddress
import os

from wmrep.core._errors import WmrepError


class Offline(WmrepError):
    """A connection that `WMREP_OFFLINE` forbids."""


def check_host(host: str) -> bool:
    """Refuse a host that is off limits; return whether it is this computer."""
    try:
        loopback = host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        loopback = False
    if not loopback and os.environ.get("WMREP_OFFLINE", "").lower() not in ("", "0", "false"):
        raise Offline(f"WMREP_OFFLINE is set, so {host} was not contacted")
    return loopback
