"""Random streams that depend on what they are for, not on the order of the work."""

from hashlib import sha256

import numpy as np

from wmrep.core.checks import whole_number


def stream(seed: int, *purpose: str | int | float) -> np.random.Generator:
    """Return the generator that belongs to `seed` and `purpose`.

    `stream(0, "blocks", subject)` is the same in any process and independent of every other
    purpose, so results do not change with the number of jobs or the choice of subjects.
    """
    digest = sha256("\0".join(map(str, purpose)).encode()).digest()
    return np.random.default_rng([whole_number("seed", seed, minimum=0), int.from_bytes(digest)])
