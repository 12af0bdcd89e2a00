"""The package's own errors. Each message names the cause and the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches


class WmrepError(Exception):
    """Base of every error that wmrep raises on purpose."""


class InputError(WmrepError, ValueError):
    """An argument, parameter or file content that cannot be used."""


class MissingDataError(WmrepError, FileNotFoundError):
    """Data that are not on this computer; the message says how to get them."""


def unknown_name(kind: str, name: str, valid: Iterable[str]) -> InputError:
    """Build the error for a misspelt name, with the nearest valid one.

    Parameters
    ----------
    kind : str
        What the name stands for, such as "study".
    name : str
        The name that was given.
    valid : iterable of str
        The names that exist.

    Returns
    -------
    InputError
        The error, for the caller to raise.

    Examples
    --------
    >>> print(unknown_name("band", "alpah", ["alpha", "beta"]))
    Unknown band 'alpah'. Did you mean 'alpha'? Choose from: alpha, beta.
    """
    names = list(valid)
    nearest = get_close_matches(name, names, n=1, cutoff=0.5)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    choices = ", ".join(names) or "none"
    return InputError(f"Unknown {kind} {name!r}.{hint} Choose from: {choices}.")
