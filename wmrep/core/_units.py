"""Amounts in words."""


def readable_size(n_bytes: float) -> str:
    """Return a size in kB, MB or GB.

    Parameters
    ----------
    n_bytes : float
        The size in bytes.

    Returns
    -------
    str
        The size with one decimal. A kB is 1000 bytes.

    Examples
    --------
    >>> readable_size(321_200)
    '321.2 kB'
    """
    if n_bytes < 1e6:
        return f"{n_bytes / 1e3:.1f} kB"
    if n_bytes < 1e9:
        return f"{n_bytes / 1e6:.1f} MB"
    return f"{n_bytes / 1e9:.1f} GB"
