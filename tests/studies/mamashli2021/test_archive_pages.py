"""The pages on a deposit that holds Figure 3's files alone. Its values are noise."""

from math import comb

import pytest

from tests.studies.mamashli2021 import archive_files as files
from tests.studies.pages import run_on_archive, run_page
from wmrep._folders import data_folder
from wmrep.report._claims import read_claims
from wmrep.report._findings import read_findings
from wmrep.studies.mamashli2021 import design

pytestmark = pytest.mark.slow
FEW = {"subjects": "[1, 2, 3, 4]", "n_splits": "2", "n_shuffles": "2"}


@pytest.fixture(autouse=True)
def _deposit():
    write_deposit()


def write_deposit(**codes):
    files.write_deposit(data_folder() / "mamashli2021", files.noise(**codes))


def written_in(folder):
    return (folder / "fig2_3_connectivity.ipynb").read_text("utf-8")


def test_figure_3_comes_from_the_deposit(tmp_path):
    figures, claims = run_on_archive("mamashli2021/fig2_3_connectivity", tmp_path, **FEW)
    assert {figure["source"] for figure in figures if figure["figure"] == "3"} == {"archive"}
    assert {(claim["source"], claim["verdict"]) for claim in claims} == {("archive", "illustrated")}
    (main,) = (claim for claim in claims if claim["id"] == "most-stable")
    assert not read_claims("mamashli2021/fig2_3_connectivity")["most-stable"].is_met(main["value"])
    assert "Not as published. At most half of the paper" in written_in(tmp_path)


def test_the_main_finding_survives_one_missing_connection(tmp_path):
    write_deposit(coding=design.PUBLISHED_STABLE[1:], personal=design.PUBLISHED_STABLE[1:3])
    name = "mamashli2021/fig2_3_connectivity"
    _, claims = run_on_archive(name, tmp_path, **FEW)
    values = {claim["id"]: claim["value"] for claim in claims}
    assert values["most-stable"] == 7
    assert "Yes. Most of the paper" in written_in(tmp_path)
    assert "held out, 5 of the eight" in written_in(tmp_path)
    assert values["accuracy-right-cmf-high-gamma"] < 0.3 < values["accuracy-left-pc-alpha"]
    for claim_id in read_findings("mamashli2021")["coupling-holds-sound"].claims:
        assert read_claims(name)[claim_id].is_met(values[claim_id])


def test_what_was_not_deposited_is_simulated_and_its_claims_are_not_run(tmp_path):
    figures, claims = run_on_archive("mamashli2021/fig4_controls", tmp_path, **FEW)
    assert {figure["source"] for figure in figures} == {"simulated"}
    assert {(claim["verdict"], claim["value"]) for claim in claims} == {("not run", None)}


def test_the_closing_page_keeps_its_simulations_apart_from_the_deposit(tmp_path):
    few = FEW | {"n_permutations": "20", "n_matched_splits": "2"}
    outputs, entries = run_page("mamashli2021/how_far", tmp_path, source="archive", **few)
    assert [row["source"] for row in entries["simulations"]] == ["simulated", "simulated"]
    assert "Their accuracies" in str(outputs)
    assert "Late, by subject (matched)" in str(outputs)

    # A test quarter's person is new only if the other 3 are among the 16 other test quarters.
    known = float(entries["simulations"][0]["summary"].split("%")[0].split()[-1])
    assert known == round(100 * (1 - comb(16, 3) / comb(67, 3)))
