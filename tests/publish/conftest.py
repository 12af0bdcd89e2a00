import re

import pytest

from tests.publish.tiny_book import write_book


@pytest.fixture
def book(tmp_path):
    return write_book(tmp_path / "my bóók")


@pytest.fixture
def build(book, wmrep_command):
    """Return a function that builds the book and gives the names of the notebooks that ran."""

    def run(*words):
        done = wmrep_command("build", "--jobs", 2, *words, cwd=book)
        assert done.returncode == 0, done.stderr
        return set(re.findall(r"ran \w+/(\w+)", done.stderr))

    return run
