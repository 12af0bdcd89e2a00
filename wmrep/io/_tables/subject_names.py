"""Subjects' names across files, and signs that one person counts as several, or several as one."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from wmrep.core._errors import InputError
from wmrep.io._tables.subject_column import SAMPLE_WORDS

PLACEHOLDER = "{subject}"
_BIDS = re.compile(r"(?<![A-Za-z])sub-[A-Za-z0-9]+(?=_[a-z]+-|_beh|_events|/)")
_RUN_MARKS = (
    r"(?<![a-z])(run|block|blk|sess?|session|day|part|visit|half|rep)[ _.-]?([0-9]+|[a-f]\b)",
    r"[0-9]{4}[_-]([0-9]{2}|[a-z]{3})[_-][0-9]{2}([_ t-][0-9h._:-]+)?",  # PsychoPy adds a date
    r"(?<=[0-9])[rbsd][0-9]+$",  # p1s2
    r"(?<=[0-9][_ .-])[rbsd]?[0-9]{1,2}$",  # task-7-2, as E-Prime names a second session
    r"(?<=[0-9])[_ .-]?[a-f]$",  # p1b
    r"(?<=[_ .-])(pre|post|copy|\([0-9]+\))$",
)
_RUN = re.compile("|".join(_RUN_MARKS))
_PERSON = re.compile(r"(?<![a-z])(?:s|p|pp|vp|sub|subj|subject|participant)_[0-9]+")


def named_by_pattern(name: str, pattern: str) -> str | None:
    """Return the part of `name` that stands at {subject} in `pattern`, where * is anything."""
    if pattern.count(PLACEHOLDER) != 1 or pattern.count("*") > 3:
        raise InputError(
            f"A pattern for subject must hold {PLACEHOLDER} once and at most three *, as in "
            f"{PLACEHOLDER}_run*, not {pattern!r}."
        )
    before, after = (
        ".*?".join(map(re.escape, part.split("*"))) for part in pattern.split(PLACEHOLDER)
    )
    found = re.fullmatch(f"{before}(.+?){after}", name[:255])
    return found[1] if found else None


def subject_of_path(path: Path, pattern: str) -> str:
    """Return the subject in a file's name, or in its folders if `pattern` has slashes."""
    for whole in (path.with_suffix(""), path):
        name = "/".join(whole.parts[-1 - pattern.count("/") :])
        if subject := named_by_pattern(name, pattern):
            return subject
    raise InputError(f"{path.name} does not fit the pattern {pattern!r} of subject. Check both.")


def bids_subjects(names: Sequence[str]) -> list[str]:
    """Return the `sub-` labels of BIDS names if a person has several files, else `names`."""
    labels = [found[0] for name in names if (found := _BIDS.search(name))]
    return labels if len(names) == len(labels) > len(set(labels)) else list(names)


def person_key(name: str) -> str:
    """Return a name without what marks a run, a date, letter case or leading zeros."""
    rest = _RUN.sub("", name.casefold())
    return "_".join(part.lstrip("0") or "0" for part in re.findall(r"[0-9]+|[^\W\d_]+", rest))


def _person(name: str) -> str:
    """Return the part of a name such as s01_colour that numbers a person, or else all of it."""
    key = person_key(name)
    return "_".join(_PERSON.findall(key)) or key


def _are_numbered_people(names: Sequence[str]) -> bool:
    """Whether the last number tells people apart, as in exp1_01 and exp1_02."""
    numbered = all(re.search(r"[0-9]([_ .-]s?|s)[0-9]+$", name.casefold()) for name in names)
    return numbered and not _PERSON.search(person_key(names[0]))


def runs_doubt(subjects: Sequence[str]) -> str:
    """Return a warning if several subjects' names differ only as one person's runs would."""
    people = defaultdict(list)
    for name in subjects:
        people[_person(name)].append(name)
    runs = next((names for names in people.values() if len(names) > 1), None)
    if runs is None or (len(people) == 1 and _are_numbered_people(runs)):
        return ""
    return (
        f"{runs[0]} and {runs[1]} count as two subjects, but may be runs of one person. If so, set "
        "`subject` to a pattern that shows where the person is in the name, such as "
        f"`{PLACEHOLDER}_*`. If not, set it to `{PLACEHOLDER}`."
    )


def files_belong_together(subject: str, names: Sequence[str]) -> bool:
    """Whether the names of files that share a subject's id bear out that they are one person's."""
    if len(set(map(_person, names))) == 1 and not _are_numbered_people(names):
        return True
    own = f"_{person_key(subject)}_"
    return all(own in f"_{person_key(name)}_" for name in names)


def name_several_samples(names: Sequence[str]) -> bool:
    """Whether files' names tell experiments or groups apart, as exp1 and exp2 do."""
    mark = re.compile(rf"(?<![a-z])(?:{SAMPLE_WORDS})[ _.-]?([0-9]+[a-z]?|[a-z])(?![a-z])")
    return len({tuple(mark.findall(name.casefold())) for name in names} - {()}) > 1
