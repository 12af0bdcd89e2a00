"""Amounts in words."""


def readable_size(n_bytes: float) -> str:
    """Return a size in kB, MB or GB.

    >>> readable_size(321_200)
    '321.2 kB'
    """
    factor, unit = (1e3, "kB") if n_bytes < 1e6 else (1e6, "MB") if n_bytes < 1e9 else (1e9, "GB")
    return f"{n_bytes / factor:.1f} {unit}"
