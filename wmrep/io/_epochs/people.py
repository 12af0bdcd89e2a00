"""Stage 1: whose epochs each file holds, going by its name."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from wmrep.core._data_warnings import doubt
from wmrep.core._errors import InputError
from wmrep.io._files import distinct_names, natural_key

_SUFFIX = re.compile(r"\.(fif(\.gz)?|set|mat)$", re.IGNORECASE)
BIDS_SPLIT = re.compile(r"_split-0*1(?=_)")
_BIDS_SUBJECT = re.compile(r"sub-[A-Za-z0-9]+(?=[_/]|$)")
_RUN = re.compile(
    r"[-_ .]?(?<![a-z])(?:(?P<word>run|block|blk|session|sess|ses|day|visit|part)[-_ ]?"
    r"(?P<number>[0-9]+)(?=[-_ ./]|$|run|block)|ses-(?P<label>[a-z0-9]+))",
    re.IGNORECASE,
)
_SYNONYMS = {"blk": "block", "sess": "session", "ses": "session"}
_ID = re.compile(
    r"(?<![a-z])(?:s|sub|subj|subject|sbj|p|pp|pt|participant|vp|id)[-_]?[0-9]+", re.IGNORECASE
)
_LEADING_NUMBER = re.compile(r"^[a-z]*[0-9]{1,5}(?![0-9])", re.IGNORECASE)


def file_kind(path: Path) -> str:
    found = _SUFFIX.search(path.name)
    if found is None:
        return ""
    return found.group(1).lower().removesuffix(".gz")


def subject_stem(path: Path) -> str:
    """Return `sub-01` for `sub-01-epo.fif`, `sub-01.set` or `sub-01_split-01_epo.fif`."""
    return re.sub(r"[-_]epo$", "", BIDS_SPLIT.sub("", _SUFFIX.sub("", path.name)))


@dataclass(frozen=True)
class Run:
    """One file. `name` tells it from all others; `marks` is such as {"run": "02"}."""

    path: Path
    name: str
    marks: dict[str, str]


@dataclass(frozen=True)
class Person:
    """A subject's files, in the order of their names."""

    name: str
    runs: list[Run]


def _without_marks(place: str) -> tuple[str, dict[str, str]]:
    """Split `S01_run2` into `S01` and {"run": "2"}."""
    marks = {}

    def take(found: re.Match[str]) -> str:
        word = (found["word"] or "ses").lower()
        if word == "part" and not _ID.search(place):  # it may be short for participant
            return found.group()
        marks[_SYNONYMS.get(word, word)] = found["number"] or found["label"]
        return ""

    parts = [part.strip("-_ .") for part in _RUN.sub(take, place).split("/")]
    return "/".join(part for part in parts if part), marks


def _named_by_pattern(path: Path, pattern: str) -> str:
    pieces = {"{subject}": "([^/]+?)", "*": "[^/]*", "?": "[^/]"}
    parts = re.split(r"(\{subject\}|\*|\?)", pattern)
    expression = "(?:^|/)" + "".join(pieces.get(part, re.escape(part)) for part in parts) + "$"
    for name in (subject_stem(path), path.name):
        if found := re.search(expression, (path.parent / name).as_posix()):
            return found.group(1)
    raise InputError(
        f"{path.name} does not fit subject, which is {pattern!r}. Write a file's name with "
        "{subject} where the person's name stands, and * for whatever else varies."
    )


def _look_alike(places: Sequence[str]) -> list[int]:
    """Return the positions of some names that seem to be of one person, or none."""
    by_id = defaultdict(list)
    for k, place in enumerate(places):
        stem = place.rsplit("/", 1)[-1]
        ids = _LEADING_NUMBER.findall(stem) + _ID.findall(stem) + _ID.findall(place)
        by_id[frozenset(found.casefold() for found in ids)].append(k)
    # A number that all names share is more likely the study's, unless it reads as S01 does.
    if frozenset() not in by_id and (len(by_id) > 1 or _ID.search(places[0])):
        for members in by_id.values():
            if len(members) > 1:
                return members

    # anna_pre, anna_post, ben_pre, ben_post: every beginning comes with the same few endings.
    endings: dict[str, dict[str, int]] = defaultdict(dict)
    for k, place in enumerate(places):
        if not (found := re.fullmatch(r"(.+)[-_ /]([^-_ /]+)", place)):
            return []
        endings[found[1]][found[2]] = k
    first, *others = endings.values()
    are_ids = any(re.search(r"[0-9]{2}", ending) for ending in first)
    is_crossed = 1 < len(first) <= len(endings) and all(o.keys() == first.keys() for o in others)
    return list(first.values()) if is_crossed and not are_ids else []


def _doubt_one_person(runs: Sequence[Run]) -> None:
    doubt(
        f"{runs[0].name} and {runs[1].name} were counted as different people, but their names "
        "suggest one person. That would make the tests across subjects too liberal. To join "
        'them, set `subject` to a pattern, such as "{subject}_*" for S01_a or "{subject}?" for '
        'S01a. If each file is another person, set `subject` to "file".'
    )


def _check_one_kind(groups: dict[str, list[Run]]) -> None:
    """Refuse two tasks or stages of processing of one subject: they may be the same trials."""
    seen: dict[str, Run] = {}
    for run, *_ in groups.values():
        found = _BIDS_SUBJECT.search(run.name)
        if found is None or found.end() == len(run.name):
            continue
        other = seen.setdefault(found.group(), run)
        if other is not run:
            raise InputError(
                f"{found.group()} has several files that differ in more than the run or session: "
                f"{other.name} and {run.name}. Narrow path to one task and one stage of "
                'processing. If they hold different trials, set subject to "{subject}_*" to '
                "join them."
            )


def _names(groups: dict[str, list[Run]]) -> list[str]:
    """Return the shortest names that tell the people apart."""
    bids = [(_BIDS_SUBJECT.findall(place) or [""])[-1] for place in groups]
    stems = [place.rsplit("/", 1)[-1] for place in groups]
    n_bids, n_stems = Counter(bids), Counter(stems)
    any_joined = any(len(runs) > 1 for runs in groups.values())
    names = []
    for (place, runs), label, stem in zip(groups.items(), bids, stems, strict=True):
        if label and n_bids[label] == 1:
            names.append(label)
        elif any_joined:
            names.append((stem if n_stems[stem] == 1 else place) or runs[0].path.parent.name)
        else:
            names.append(runs[0].name)
    return names


def find_people(paths: Sequence[Path], subject: str | None = None) -> list[Person]:
    """Group files by person.

    By default, files are one person's if their names differ only in a numbered run, block,
    session, day or visit. `subject` is "file" for one person a file, or the pattern of a file's
    name with `{subject}` in it, such as `{subject}_*` or `{subject}/eeg/*`.
    """
    stems = [subject_stem(path) for path in paths]
    root = os.path.commonpath([path.parent for path in paths])
    runs, places = [], []
    for path, stem, name in zip(paths, stems, distinct_names(paths, stems), strict=True):
        place, marks = _without_marks((path.parent.relative_to(root) / stem).as_posix())
        runs.append(Run(path, name, marks))
        places.append(place)
    separate = [Person(run.name, [run]) for run in runs]
    if subject == "file":
        return separate
    if subject is not None:
        if "{subject}" not in subject:
            raise InputError(
                f'subject must be "file" or a pattern such as "{{subject}}_*", not {subject!r}.'
            )
        places = [_named_by_pattern(path, subject) for path in paths]

    groups: dict[str, list[Run]] = defaultdict(list)
    spelling: dict[str, str] = {}
    for run, place in zip(runs, places, strict=True):
        groups[spelling.setdefault(place.casefold(), place)].append(run)
    for members in groups.values():
        members.sort(key=lambda run: natural_key(run.name.casefold()))
    if subject is not None:
        return [Person(name, members) for name, members in groups.items()]

    has_id = _ID.search(places[0]) or _BIDS_SUBJECT.search(places[0])
    has_runs = all(run.marks.keys() & {"run", "block"} for run in runs)
    if len(groups) == 1 and len(runs) > 1 and not (has_id or has_runs):
        _doubt_one_person(runs)  # session1, session2, ... may each be another person's
        return separate
    _check_one_kind(groups)
    firsts = [members[0] for members in groups.values()]
    if alike := _look_alike(list(groups)):
        _doubt_one_person([firsts[k] for k in alike])
    return [Person(*both) for both in zip(_names(groups), groups.values(), strict=True)]
