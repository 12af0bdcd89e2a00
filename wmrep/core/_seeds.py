"""Random streams that depend on what they are for, not on the order of the work."""

from hashlib import sha256

import numpy as np

from wmrep.core._checks import whole_number


def stream(seed: int, *purpose: str | int | float) -> np.random.Generator:
    """Return the generator that belongs to `seed` and `purpose`.

    `stream(0, "blocks", subject)` is the same in any process and independent of every other
    purpose, so results do not change with the number of jobs or the choice of subjects.

    Parameters
    ----------
    seed : int
        The seed of the whole analysis, 0 or above.
    *purpose : str, int or float
        What the numbers are for. The parts count as text, so 1 and "1" are the same purpose, and
        1.0 is another.

    Returns
    -------
    numpy.random.Generator
        A new generator, at the start of its stream.

    Examples
    --------
    >>> stream(0, "blocks", 3).random() == stream(0, "blocks", 3).random()
    True
    >>> stream(0, "blocks", 3).random() == stream(0, "blocks", 4).random()
    False
    """
    seed = whole_number("seed", seed, minimum=0)
    text = "\0".join(str(part) for part in purpose)
    digest = sha256(text.encode()).digest()  # Python's own hash() differs between processes
    return np.random.default_rng([seed, int.from_bytes(digest)])
