import numpy as np
import pytest

from wmrep.core._kernels.svm import count_votes, regress_each


def test_the_nearer_class_of_each_pair_gets_its_vote():
    train = np.array([-4.0, 0.0, 4.0])
    test = np.array([-3.0, 1.0, 5.0])
    votes = np.zeros((1, 3, 3), np.intp)
    count_votes(np.outer(train, train), np.outer(train, test), np.array([[0, 1, 2]]), 1e-6, votes)
    assert votes[0].tolist() == [[2, 1, 0], [0, 2, 1], [0, 1, 2]]


def test_regression_gives_the_flattest_line_within_the_margin():
    train = np.array([-1.0, 1.0])
    test = np.array([0.0, 2.0])
    targets = np.array([[2.0, 4.0]])
    predicted = regress_each(np.outer(train, train), np.outer(train, test), targets, 0.25, 1e-9)
    assert predicted[0] == pytest.approx(3 + 0.75 * test)
