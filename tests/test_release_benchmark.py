"""The comparison with the release runs each version from its own folder."""

import numpy as np
import pytest

from benchmarks import release


def test_a_copy_without_history_is_told_what_it_needs(tmp_path):
    with pytest.raises(SystemExit, match="git fetch --unshallow"):
        release.extract_release(tmp_path / "release", clone=tmp_path)


def test_each_version_answers_with_its_own_package(tmp_path):
    for name, operator in (("new", "+"), ("old", "-")):
        package = tmp_path / name / "wmrep"
        package.mkdir(parents=True)
        (package / "__init__.py").write_text(f"def combine(a, *, b): return a {operator} b")
    with release.version_in(tmp_path / "new") as new, release.version_in(tmp_path / "old") as old:
        _, results = release.in_turns((new, old), 2, "combine", np.array([5, 7]), b=2)
    np.testing.assert_array_equal(results, [[7, 9], [3, 5]])
