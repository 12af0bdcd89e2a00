"""The reference page keeps up with the public names."""

import dataclasses
import inspect
import re

import wmrep
from wmrep.folders import packaged_book


def test_every_public_name_and_result_class_is_documented():
    page = (packaged_book() / "book" / "reference.md").read_text(encoding="utf-8")
    documented = set(re.findall(r"^\.\. auto\w+:: ([\w.]+)", page, re.MULTILINE))
    functions = filter(inspect.isfunction, (getattr(wmrep, name) for name in wmrep.PUBLIC_NAMES))
    returned = [
        inspect.signature(function, eval_str=True).return_annotation for function in functions
    ]
    results = {f"{r.__module__}.{r.__name__}" for r in returned if dataclasses.is_dataclass(r)}
    assert documented == {f"wmrep.{name}" for name in wmrep.PUBLIC_NAMES} | results
