"""With NUMBA_DISABLE_JIT=1 every method runs on the plain twins, and gives the same numbers."""

import os
import pickle
import re
import subprocess
import sys

import numpy as np
import pytest

from tests.core.kernels import every_method
from wmrep._folders import PACKAGE
from wmrep.core._kernels.normal_equations import plain_responses

KERNELS = sorted((PACKAGE / "core/_kernels").glob("*.py"))


@pytest.fixture(scope="module")
def uncompiled(tmp_path_factory):
    path = tmp_path_factory.mktemp("twins") / "results.pickle"
    command = [sys.executable, "-m", every_method.__name__, path]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    subprocess.run(command, cwd=PACKAGE.parent, env=environment, check=True)
    return pickle.loads(path.read_bytes())


def test_every_public_method_and_every_twin_has_run_uncompiled(uncompiled):
    _, missed, called = uncompiled
    assert missed == []
    twins = {(p, name) for p in KERNELS for name in re.findall(r"def (plain_\w+)", p.read_text())}
    assert len(twins) > 15
    assert twins - called == set()


@pytest.mark.parametrize("name", every_method.WITH_KERNELS)
def test_the_twins_give_the_kernels_numbers(uncompiled, name):
    method, share = every_method.WITH_KERNELS[name]
    compiled, plain = np.asarray(method()), np.asarray(uncompiled[0][name])
    tolerance = share * np.nanmax(np.abs(compiled))
    np.testing.assert_allclose(plain, compiled, rtol=0, atol=tolerance, strict=True)


def test_the_twin_of_the_least_squares_is_the_pseudoinverse():
    train, test = np.random.default_rng(0).normal(size=(2, 5, 8, 13))
    np.testing.assert_allclose(plain_responses(train, test), test @ np.linalg.pinv(train))
    assert np.isnan(plain_responses(train[..., :7], test[..., :7])).all()
