import pytest
from statsmodels.stats.power import TTestPower

from wmrep.core import printed as check
from wmrep.core._errors import InputError


def test_a_grid():
    assert check.on_grid(["-17.5", "42.5"], "25 / 2", [-5, 5]).fits
    assert not check.on_grid(["-17.5", "2.5"], "25 / 2", [-5, 5]).fits
    assert not check.on_grid(["0.187"], "2 / 1001").fits
    assert check.on_grid(["0.187"], "2 / 1001", truncated=True).fits  # 188 / 1001 = 0.1878
    with pytest.raises(InputError, match="exact"):
        check.on_grid(["25"], "12.5")


@pytest.mark.parametrize(("tails", "alternative"), [(2, "two-sided"), (1, "larger")])
@pytest.mark.parametrize(("d", "n"), [(0.5, 26), (0.1, 5), (1.2, 40)])
def test_power_equals_statsmodels(tails, alternative, d, n):
    power = TTestPower().power(d, n, 0.05, alternative=alternative)
    assert check.t_test_power(d, n, f"{power:.4f}", tails=tails).fits
    assert not check.t_test_power(d, n, f"{power - 0.001:.4f}", tails=tails).fits


@pytest.mark.parametrize(
    ("expression", "result", "fits"),
    [
        ("41 - 8 - 4 - 1", 28, True),
        ("41 - 8 - 4", 28, False),
        ("2.73 + 2.18", "4.92", True),  # 2.734 + 2.184
        ("2.73 + 2.18", "4.93", False),
        ("250 + 250", "< 500", False),
        ("250 + 250", "<= 500", True),
        ("30.41 / 1.22", "26 - 1", True),
        ("30.41 / 1.22", "24 - 1", False),
    ],
)
def test_arithmetic(expression, result, fits):
    assert check.arithmetic(expression, result).fits == fits


def test_a_power_near_1_is_no_mismatch():
    assert check.t_test_power(1.0, 80, "> 0.99").fits
