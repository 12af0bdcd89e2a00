import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

from wmrep import InputError, fit_mixture
from wmrep.core._circular import wrap
from wmrep.data._open.small_sets import bays2009

TURN = 2 * np.pi


def reports(seed=0, n=300, kappa=10.0, p_swap=0.15, p_guess=0.2, bias=0.0):
    """Return response, target and two non-targets, in radians from 0 to 2 pi."""
    rng = np.random.default_rng(seed)
    items = rng.uniform(0, TURN, (n, 3))
    chosen = rng.choice(3, n, p=[1 - p_swap, p_swap / 2, p_swap / 2])
    remembered = items[np.arange(n), chosen] + rng.vonmises(bias, kappa, n)
    response = np.where(rng.random(n) < p_guess, rng.uniform(0, TURN, n), remembered) % TURN
    return response, items[:, 0], items[:, 1:]


def components(response, target, others, kappa, p_swap, p_guess, bias):
    """Return responses x (target, swap, guess): weighted densities, from SciPy's von Mises."""
    on_target = stats.vonmises.pdf(response - target - bias, kappa)
    each, counts = (
        stats.vonmises.pdf(response[:, None] - others - bias, kappa),
        np.isfinite(others).sum(1),
    )
    swapped = np.nansum(each, axis=1) / counts.clip(1)
    p_target = 1 - p_guess - p_swap * (counts > 0)
    return np.c_[p_target * on_target, p_swap * swapped, np.full(len(response), p_guess / TURN)]


def estimates(fit):
    return np.array([fit.kappa, fit.p_target, fit.p_swap, fit.p_guess])


@pytest.mark.parametrize("fit_bias", [False, True])
@pytest.mark.parametrize("design", ["two components", "three", "set size 1 mixed in"])
def test_matches_a_general_optimiser(design, fit_bias):
    swaps = design != "two components"
    response, target, others = reports(bias=0.1)
    others[: {"three": 0, "two components": 300}.get(design, 100)] = np.nan
    others[250:, 0] = np.nan  # padding may come first

    def parts(x):
        return components(response, target, others, x[0], x[1] * swaps, x[2], x[3] * fit_bias)

    found = optimize.minimize(
        lambda x: -np.log(parts(x).sum(axis=1)).sum(),
        [8, 0.1, 0.2, 0.05],
        method="SLSQP",
        bounds=[(1, 50), (0, 0.4), (0.01, 0.6), (-0.3, 0.3)],
        options={"ftol": 1e-12},
    )
    fit = fit_mixture(
        response, target, others if swaps else None, unit="radians", fit_bias=fit_bias
    )
    point = np.array([fit.kappa, fit.p_swap, fit.p_guess, fit.bias])
    assert fit.converged
    assert fit.log_likelihood == pytest.approx(-found.fun, abs=1e-6)
    assert_allclose(point, found.x * [1, swaps, 1, fit_bias], rtol=1e-3)
    expected = parts(point)
    assert_allclose(fit.posterior, expected / expected.sum(axis=1, keepdims=True), atol=1e-10)
    k = 2 + swaps + fit_bias
    assert fit.aic == pytest.approx(2 * k + 2 * found.fun)
    assert fit.bic == pytest.approx(k * np.log(300) + 2 * found.fun)


def test_each_swap_is_credited_to_its_own_non_target():
    response, target, others = reports(kappa=100, p_guess=0.02)
    others[::2, 0] = np.nan
    fit = fit_mixture(response, target, others, unit="radians")
    each = np.nan_to_num(stats.vonmises.pdf(response[:, None] - others, fit.kappa))
    expected = fit.posterior[:, 1:2] * each / each.sum(axis=1, keepdims=True)
    assert_allclose(fit.non_target_posterior, expected, atol=1e-10)


@pytest.mark.parametrize("method", ["ml", "bays"])
@pytest.mark.parametrize("kappa", [4, 800, 50_000])
def test_recovers_planted_parameters(kappa, method):
    fit = fit_mixture(*reports(n=2000, kappa=kappa), unit="radians", method=method)
    assert fit.converged
    assert fit.kappa == pytest.approx(kappa, rel=0.2)
    assert_allclose(estimates(fit)[1:], [0.68, 0.12, 0.2], atol=0.06)


@pytest.mark.parametrize("seed", range(15))
def test_whole_degrees_do_not_collapse_onto_the_errors_of_zero(seed):
    response, target, others = (
        np.degrees(a).round() for a in reports(seed, n=150, kappa=300, p_swap=0, p_guess=0.8)
    )
    fit = fit_mixture(response, target, others, unit="degrees")
    assert fit.converged
    assert 1 < fit.sd < 10  # planted: 3.3, from some 30 responses


def test_perfect_responses_are_not_called_converged():
    target = np.linspace(0, 350, 36)
    fit = fit_mixture(target, target, unit="degrees")
    assert not fit.converged
    assert fit.sd < 0.01


def test_bays_method_matches_the_toolbox_port(real_data):
    trials = pd.read_csv(real_data("mixture-fit-check") / "trials.csv")
    others = trials.filter(like="nontarget")
    fit = fit_mixture(trials.response, trials.target, others, unit="radians", method="bays")
    published = [9.55256654331945, 0.803038512906887, 0.105513478074523, 0.0914480090185902]
    assert_allclose(estimates(fit), published, rtol=1e-9)


def test_bays_method_matches_mixturs_published_fits(real_data, fetched):
    fetched("bays2009")
    trials = bays2009().round(3)  # as mixtur does
    cells = trials.groupby(["subject", "set_size", "duration_ms"])
    published = pd.read_csv(real_data("bays2009", "published_fits_mixtur.csv"))
    assert len(published) == 20
    for row in published.itertuples():
        cell = cells.get_group((row.subject, row.set_size, row.duration_ms))
        fit = fit_mixture(cell.response, cell.target, unit="radians", method="bays")
        assert_allclose(estimates(fit), [row.kappa, row.p_target, 0, row.p_guess], atol=6e-4)


@pytest.mark.parametrize("method", ["ml", "bays"])
@pytest.mark.parametrize("seed", range(6))
def test_rotating_all_angles_changes_no_fit(seed, method):
    rng = np.random.default_rng(seed)
    angles, turn = reports(seed, 150, rng.uniform(4, 80)), rng.uniform(0, TURN)
    before = fit_mixture(*angles, unit="radians", method=method)
    after = fit_mixture(*(wrap(a + turn, TURN) for a in angles), unit="radians", method=method)
    assert_allclose(estimates(after), estimates(before), rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_rotating_the_responses_shifts_only_the_bias(seed):
    rng = np.random.default_rng(seed)
    (response, *items), turn = reports(seed, 150, rng.uniform(4, 80)), rng.uniform(0, TURN)
    before = fit_mixture(response, *items, unit="radians", fit_bias=True)
    after = fit_mixture((response + turn) % TURN, *items, unit="radians", fit_bias=True)
    assert_allclose(estimates(after), estimates(before), rtol=1e-5, atol=1e-6)
    assert wrap(after.bias - before.bias - turn, TURN) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("period", [360, 180])
def test_degrees_and_orientations_give_the_fit_in_radians(period):
    angles, stretch = reports(bias=0.2), period / TURN
    base = fit_mixture(*angles, unit="radians", fit_bias=True)
    fit = fit_mixture(*(a * stretch for a in angles), unit="degrees", period=period, fit_bias=True)
    assert_allclose([*estimates(fit), fit.aic], [*estimates(base), base.aic], rtol=1e-5)
    assert_allclose([fit.sd, fit.bias], [base.sd * stretch, base.bias * stretch], rtol=1e-5)
    assert integrate.quad(fit.density, -period / 2, period / 2)[0] == pytest.approx(1)


def test_a_flat_array_is_one_non_target():
    response, target, others = reports()
    flat, column = (
        fit_mixture(response, target, o, unit="radians") for o in (others[:, 0], others[:, :1])
    )
    assert flat.p_swap > 0
    assert_allclose(flat.posterior, column.posterior)


def test_missed_responses_are_left_out_and_keep_their_rows():
    response, target, others = reports()
    missed = np.arange(300) % 7 == 0
    fit = fit_mixture(np.where(missed, np.nan, response), target, others, unit="radians")
    rest = fit_mixture(response[~missed], target[~missed], others[~missed], unit="radians")
    assert (fit.n_responses, fit.bic) == (257, rest.bic)
    assert np.isnan(fit.posterior[missed]).all()
    assert_allclose(fit.posterior[~missed], rest.posterior)


def test_radians_declared_as_degrees_get_a_warning():
    response, target, _ = reports()
    for targets in (target, np.degrees(target)):
        with pytest.warns(UserWarning, match="looks like radians"):
            fit_mixture(response, targets, unit="degrees")
    with warnings.catch_warnings(action="error"):
        fit_mixture(np.degrees(response - target), 0, unit="degrees")


RESPONSE, TARGET, OTHERS = reports()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"response": np.degrees(RESPONSE)}, "looks like degrees"),
        ({"non_targets": np.degrees(OTHERS)}, "looks like degrees"),
        ({"period": 180}, "more than a full turn"),
        ({"unit": "deg"}, "'degrees' or 'radians'"),
        ({"method": "em"}, "'ml' or 'bays'"),
        ({"target": TARGET[1:]}, "equally long"),
        ({"non_targets": OTHERS.T}, "one row for each"),
        ({"target": np.r_[np.nan, TARGET[1:]]}, "target is NaN"),
        ({"response": np.r_[np.inf, RESPONSE[1:]]}, "infinite"),
        ({"response": np.nan * RESPONSE}, "Too few responses"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    with pytest.raises(InputError, match=cause):
        fit_mixture(**{"response": RESPONSE, "target": TARGET, "unit": "radians", **change})
