import numpy as np


def samples(count=60):
    """Yield the size and the two conditions of seeded paired samples."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        n = int(rng.integers(6, 40))
        first = rng.normal(10, 3, n)
        yield n, first, rng.uniform(-1, 1) * (first - 10) + rng.normal(10.5, 2, n)
