import pytest

from wmrep.core._units import readable_size


@pytest.mark.parametrize(
    ("n_bytes", "text"), [(0, "0.0 kB"), (1e6, "1.0 MB"), (1e9, "1.0 GB"), (2.5e12, "2500.0 GB")]
)
def test_the_unit_changes_at_powers_of_a_thousand(n_bytes, text):
    assert readable_size(n_bytes) == text
