import pytest

from wmrep.studies.calibration import NULL_STUDIES, rejection_rates

N_STUDIES = 100
EXACT = ("Foster 2016", "Sutterer 2019", "Pagnotta 2024")  # none of their tests is conservative


def test_rates_and_intervals_follow_the_binomial():
    rates = rejection_rates([{"never": 0.5, "always": 0.05}] * 10)
    assert list(rates.loc["never"]) == pytest.approx([0, 0, 100 * (1 - 0.025**0.1)])
    assert list(rates.loc["always"]) == pytest.approx([100, 100 * 0.025**0.1, 100])


@pytest.mark.slow
@pytest.mark.parametrize("chapter", NULL_STUDIES)
def test_no_test_rejects_too_often_without_an_effect(chapter):
    p_values = [NULL_STUDIES[chapter](seed) for seed in range(1000, 1000 + N_STUDIES)]
    rates = rejection_rates(p_values, confidence=0.998)  # wide, since there are dozens of tests
    print(rates.round(1).to_string())
    assert (rates["low"] <= 5).all()
    assert all(0 <= p <= 1 for study in p_values for p in study.values())
    assert rates["rate"].mean() > 1
    if chapter in EXACT:  # at a wide level, a test that rejects too seldom shows as well
        wide = rejection_rates(p_values, alpha=0.25, confidence=0.999)
        assert ((wide["low"] <= 25) & (wide["high"] >= 25)).all()
