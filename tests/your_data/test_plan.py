"""The plan of a new study: its numbers, its promise, its protocol, and the pooling of results."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from tests.studies import lab_files as lab
from wmrep import DataWarning, InputError
from wmrep.calibration import _power, power_by_trials
from wmrep.data import _registry as registry
from wmrep.io._files import write_csv
from wmrep.publish._notebooks import paper_parameters
from wmrep.publish._run import single
from wmrep.publish._run.arguments import read_parameter_file
from wmrep.report._effects import effects_frame, read_effects
from wmrep.your_data import plan

LATE = "late-switching-direction"


def test_sutterers_late_switching_test_needs_38_people():
    row = plan.sample_sizes("sutterer2019").set_index("id").loc[LATE]
    assert (round(row["effect"], 2), row["n"], row["cautious_n"]) == (0.54, 38, 81)
    chances = row[["same_size_power", "same_size_assurance"]].tolist()
    assert chances == pytest.approx([0.79, 0.71], abs=0.005)


@pytest.mark.parametrize("study", registry.registered("studies"))
def test_found_again_comes_at_the_level_if_untrue_and_as_planned_if_true(study):
    rng, n_studies = np.random.default_rng(0), 1000
    rows = plan.sample_sizes(study, 0.8, 0.05).drop_duplicates(["direction", "n"])
    for _, row in rows.iterrows():
        untrue, true = plan.success_rates(row, n_studies, rng)
        level = 0.05 if row["direction"] == "absent" else 0.025  # the other half has the wrong sign
        assert untrue <= stats.binom.isf(1e-4, n_studies, level) / n_studies, row["id"]
        assert true >= stats.binom.ppf(1e-4, n_studies, 0.8) / n_studies, row["id"]
        assert true < 0.9 or row["n"] < 12  # with few people, one more adds much power
        assert row["cautious_effect"] < row["effect"] and row["cautious_n"] >= row["n"]


@pytest.mark.parametrize("study", ["foster2016", "sutterer2019", "anderson2014"])
def test_the_stored_generator_has_the_papers_effect_and_is_still_ours(study):
    run = power_by_trials(study)
    at_papers_length = run["dz"][run["trials"].index(run["paper_trials"])]
    assert at_papers_length == pytest.approx(read_effects(study)[run["effect"]].original, rel=0.02)
    again = _power.simulate(range(3), study, run["seed"], run["effect_size"], run["trials"][0])
    assert again == pytest.approx(run["first_people"], rel=1e-2, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("study", ["foster2016", "sutterer2019", "anderson2014"])
def test_generated_people_with_no_effect_are_found_again_no_more_often_than_the_level(study):
    run = power_by_trials(study)
    effect, n_studies = read_effects(study)[run["effect"]], 100
    people = np.reshape(
        _power.simulate(range(6 * n_studies), study, 0, 0.0, run["trials"][0]), (-1, 6)
    )
    outcomes = [effect.row(values, "user")["outcome"] for values in people]
    assert outcomes.count("found again") <= stats.binom.isf(1e-3, n_studies, 0.025)
    assert abs(stats.ttest_1samp(people.ravel(), 0).statistic) < 3.3


def test_the_frozen_values_are_those_of_a_run_on_a_users_files():
    frozen = paper_parameters("pagnotta2024")["pagnotta2024/fig3_preservation"]
    assert (frozen["scale"], frozen["n_subsets"]) == ("paper", 100)
    assert frozen["sensor_reach"] is None  # the paper's 25 mm suit only its own helmet


def write_labs(folder, sizes, source="user"):
    rng, effect = np.random.default_rng(0), read_effects("sutterer2019")[LATE]
    for number, (true_dz, n) in enumerate(sizes):
        row = effect.row(rng.normal(true_dz, 1, n), source) | {"study": "sutterer2019"}
        write_csv(effects_frame([row]), folder / f"$lab_{number}$" / "fig5_switching_effects.csv")
    return sorted(folder.glob("*/fig5_switching_effects.csv"))


@pytest.mark.parametrize("sizes", [[(0.1, 40), (0.9, 25), (0.5, 60)], [(0.3, 30), (0.3, 30)]])
def test_pooling_is_the_weighted_mean_of_paule_and_mandel(tmp_path, sizes):
    labs = plan.read_labs(write_labs(tmp_path, sizes))
    n = labs["n"].to_numpy()
    g = labs["effect"].to_numpy() * (1 - 3 / (4 * (n - 1) - 1))  # Hedges' approximation

    def weights(tau2):
        return 1 / (1 / n + g**2 / (2 * n) + tau2)

    def excess(tau2):
        return weights(tau2) @ (g - np.average(g, weights=weights(tau2))) ** 2 - (len(g) - 1)

    tau2 = optimize.brentq(excess, 0, 10) if excess(0) > 0 else 0
    mean, error = np.average(g, weights=weights(tau2)), weights(tau2).sum() ** -0.5
    (pooled,) = plan.pool(labs).to_dict("records")
    expected = [mean, mean - 1.96 * error, np.sqrt(tau2)]
    assert [pooled[key] for key in ("effect", "low", "tau")] == pytest.approx(expected, abs=1e-3)
    assert pooled["wide_low"] < pooled["low"]


def test_only_separate_samples_of_new_people_are_pooled(tmp_path):
    with pytest.raises(InputError, match="Only runs on new people"):
        plan.read_labs(write_labs(tmp_path, [(0.5, 20)], "simulated"))
    (path,) = write_labs(tmp_path, [(0.5, 20)])
    (tmp_path / "copy.csv").write_bytes(path.read_bytes())
    with pytest.raises(InputError, match="would count twice"):
        plan.read_labs([path, tmp_path / "copy.csv"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert len(plan.read_labs(write_labs(tmp_path, [(0.5, 20), (0.5, 2)]))) == 1
    assert "$lab_1$ has no dz" in str(caught[0].message)
    pd.read_csv(path).assign(scale="quick").to_csv(path)
    with pytest.warns(DataWarning, match="quick scale"):
        plan.read_labs([path])


@pytest.mark.slow
def test_a_later_run_says_where_it_departs_from_the_frozen_file(tmp_path):
    write_labs(tmp_path, [(0.1, 40), (0.9, 25)])
    given = {"study": "foster2016", "alpha": 0.01, "delay": [0.2, 1], "n": 12}
    (tmp_path / "foster2016_protocol.md").write_text("My edits")
    single.run("your_data/plan", given, tmp_path, 1)
    single.run(
        "your_data/plan", given | {"n": 9, "path": f"{tmp_path}/*/*_effects.csv"}, tmp_path, 1
    )
    assert (tmp_path / "foster2016_protocol.earlier-1.md").read_text() == "My edits"
    assert set(pd.read_csv(tmp_path / "plan.csv")["id"]) == set(read_effects("foster2016"))
    assert pd.read_csv(tmp_path / "pooled.csv")[["labs", "n"]].values.tolist() == [[2, 65]]
    protocol = (tmp_path / "foster2016_protocol.md").read_text("utf-8")
    assert "analyse 12 people" in protocol and "p < 0.01" in protocol and "0.2 to 1 s" in protocol

    name, file = "foster2016/fig3_4_tuning", tmp_path / "foster2016_parameters.json"
    assert json.loads(file.read_bytes())["notebooks"][name]["n_iterations"] == 10
    rng = np.random.default_rng(0)
    for k, (volts, names) in enumerate(lab.noise_epochs(rng, 3, 48)):
        labels = {"target": lab.spread_angles(rng, 48)}
        lab.save_epochs(tmp_path / f"sub-{k}_epo.fif", volts, names, labels)
    frozen = read_parameter_file(file, name) | {"band": [9, 13]}
    effects, _, text = lab.run_on_files(name, tmp_path / "run", tmp_path / "*.fif", **frozen)
    departures = [line.partition(": ")[2] for line in text.splitlines() if "departs" in line]
    assert departures == ["band is [9.0, 13.0], not [8, 12].", "it has 3 subjects, not 12."]
    assert {row["alpha"] for row in effects.values()} == {0.01}
