"""The paper-scale benchmark's stand-ins must have the form of real results."""

import numpy as np

from benchmarks.paper_scale import stand_ins
from wmrep.compute import _batches as batches
from wmrep.compute import _parallel as parallel
from wmrep.studies.mamashli2021 import analysis, design


def test_two_calls_run_and_the_rest_get_results_of_their_own_case(monkeypatch):
    monkeypatch.setattr(stand_ins, "SAMPLE_SECONDS", 0)
    cases = design.cases(design.CONNECTIONS)[:5]

    def analyse(item):
        case, level = item
        return [analysis.Outcome(case, "quarter", 0.5, np.full(50, level))]

    spared = stand_ins.StandIns(budget=-1)
    results = spared(analyse, [((case, float(k)),) for k, case in enumerate(cases)], {})
    assert spared.steps[0][:3] == ["analyse", 2, 5]
    assert [outcome.case for (outcome,) in results] == cases
    for (outcome,) in results[1:-1]:
        assert outcome.score == 0.5
        assert 0 <= outcome.null.min() < 1 < 3 < outcome.null.max() <= 4


def test_stand_ins_for_batches_can_be_joined(monkeypatch):
    monkeypatch.setattr(stand_ins, "SAMPLE_SECONDS", 0)
    monkeypatch.setattr(parallel, "run_calls", stand_ins.StandIns(budget=-1))
    monkeypatch.setattr(batches, "Joiner", stand_ins.LenientJoiner)

    def analyse(person, batch):
        return {"slope": float(person), "null": np.zeros(len(batch))}

    results = batches.for_each_batch(analyse, [1, 2, 3], range(6), size=3, join=["null"])
    assert [len(result["null"]) for result in results] == [6, 6, 6]


def test_work_that_an_earlier_notebook_was_charged_for_is_not_done_again(monkeypatch):
    monkeypatch.setattr(stand_ins, "SAMPLE_SECONDS", 0)
    calls = [(float(k),) for k in range(5)]
    stand_ins.StandIns(budget=-1)(abs, calls, {})
    later, in_full = stand_ins.StandIns(budget=40), stand_ins.StandIns(budget=np.inf)
    later(abs, calls, {})
    assert later.steps[0][1:3] == [2, 5] and not later.spared_bytes
    assert in_full(abs, calls, {}) == [0, 1, 2, 3, 4]
