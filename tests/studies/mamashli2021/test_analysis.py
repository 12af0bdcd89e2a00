import numpy as np

from wmrep.studies.mamashli2021 import analysis, design

CASES = design.cases(design.CONNECTIONS[:3], ["early"], ["alpha"])


def test_the_null_of_quarters_is_scored_against_the_true_scores(monkeypatch):
    scores = np.linspace(0.6, 1, 8)

    def always_right(kernels, training_sets, epsilon):
        return np.resize(scores, (len(training_sets), len(kernels.test)))

    # Predictions that equal the true scores have no error, however training was shuffled.
    monkeypatch.setattr("wmrep.core.decoding._svm.regress", always_right)
    patterns = np.random.default_rng(0).standard_normal((8, 4, 6, 2, 2))
    options = {"n_permutations": 20, "epsilon": 0.1, "centre_test": True, "seed": 0}
    by_quarter, by_subject = analysis.predict_case((CASES[0], patterns), scores=scores, **options)
    assert list(by_quarter.null) == [0] * 20
    assert np.ptp(by_subject.null) > 0


def test_new_people_are_decoded_from_a_shared_code_only():
    rng = np.random.default_rng(0)
    noise = rng.standard_normal((8, 4, 6, 3, 3))
    shared = noise + rng.standard_normal((6, 3, 3))
    private = noise + 3 * rng.standard_normal((8, 1, 6, 3, 3))
    options = {"n_permutations": 39, "tolerance": 0.1, "seed": 0}
    items = zip(CASES, (shared, private, private), strict=True)
    results = [analysis.decode_new_people(item, **options) for item in items]
    assert analysis.families(results)["early", "subject"].significant == [CASES[0][:2]]
    np.testing.assert_array_equal(results[1][0].null, results[2][0].null)  # the same renamings
