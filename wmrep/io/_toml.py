"""TOML that a user wrote, in a file or in one line."""

import codecs
import re
import tomllib
from typing import Any


def _check_bounds(value: Any, depth: int = 0) -> None:
    if depth > 20 or (isinstance(value, int) and abs(value) > 2**63):
        raise ValueError("a number is too large, or the entries are nested too deeply")
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _check_bounds(item, depth + 1)


def parse_toml(text: str) -> dict[str, Any]:
    """Parse TOML. Raise ValueError also for what is too deep or too large to work with."""
    try:
        if re.search(r"(\.[^.,=\n]*+){1000}", text):  # such a key takes tomllib gigabytes
            raise RecursionError
        table = tomllib.loads(text)
    except RecursionError:
        raise ValueError("the entries are nested too deeply") from None
    _check_bounds(table)
    return table


def toml_text(content: bytes) -> str:
    """Decode a TOML file as any common editor may have saved it."""
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if wide else "utf-8-sig")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def parse_line(text: str) -> dict[str, Any]:
    """Read a file's text, or entries with commas between them, as in TOML's inline tables."""
    try:
        return parse_toml(text)
    except ValueError:
        entries = text.strip().rstrip(",")
        table = entries if entries.startswith("{") else f"{{{entries}}}"
        return dict(parse_toml(f"line = {table}")["line"])
