"""Joining a user's files of trials into one table, with a subject for every trial."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from wmrep.core._errors import InputError
from wmrep.io._files import distinct_names, label_text
from wmrep.io._tables.cells import plain_key
from wmrep.io._tables.doubts import SAMPLE_WORDS, report_reading
from wmrep.io._tables.keep_rows import NoRowsLeft
from wmrep.io._tables.roles import AMBIGUOUS_IDS, non_target_columns
from wmrep.io._tables.trials import unchecked_trials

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


def _read_each(
    paths: Sequence[Path], options: dict[str, Any], read_one: Callable[..., pd.DataFrame]
) -> dict[Path, pd.DataFrame]:
    """Return each file's trials. A file may have none that pass `where`, but not every file."""
    tables, faults = {}, []
    for path in paths:
        try:
            tables[path] = read_one(path, **options)
        except NoRowsLeft as error:
            faults.append(error)
    if faults and not tables:
        raise faults[0]
    return tables


def _joined_reading(tables: Sequence[pd.DataFrame]) -> dict[str, Any]:
    readings = [table.attrs["reading"] for table in tables]
    with_others = [own for own in readings if own["columns"]["non-targets"]]
    joined = dict((with_others or readings)[0])
    joined["rows"] = sum(own["rows"] for own in readings)
    dropped: Counter[str] = Counter()
    for own in readings:
        dropped.update(own["dropped"])
    joined["dropped"] = dict(dropped)
    for key in ("assumed", "warnings"):
        joined[key] = list(dict.fromkeys(text for own in readings for text in own[key]))
    joined["columns"] = {
        role: list(dict.fromkeys(name for own in readings for name in own["columns"].get(role, [])))
        for role in dict.fromkeys(role for own in readings for role in own["columns"])
    }
    return joined


def _shared_ids(tables: dict[str, pd.DataFrame], reading: dict[str, Any]) -> None:
    """Look at ids that several files share. Software has a default id that nobody may change."""
    files_of = defaultdict(list)
    for name, table in tables.items():
        if "subject" in table:
            for subject in table["subject"].dropna().unique():
                files_of[label_text(subject)].append(name)
    shared = {subject: names for subject, names in files_of.items() if len(names) > 1}
    for subject, names in shared.items():
        alone = all(tables[name]["subject"].nunique() == 1 for name in names)
        column = tables[names[0]].attrs["reading"]["subject"]
        found = f"{names[0]} and {names[1]} both have {subject} as {column}"
        if not (alone or reading["subject_given"]) and name_several_samples(names):
            reading["warnings"].append(
                f"{found}, and were pooled. If each file numbers its people anew, narrow `path` to "
                f"one. If they are the same people, set `subject` to `{column}`."
            )
            return
        if (
            reading["subject_given"]
            or not (alone or plain_key(column) in AMBIGUOUS_IDS)
            or files_belong_together(subject, names)
        ):
            reading["assumed"].append(
                "Trials with the same subject in several files are one person's."
            )
            continue
        if column.casefold() == "subject":
            reading["warnings"].append(
                f"{found}, and were pooled. If each file is a person, set `subject` to `file`. If "
                "not, set it to `subject`."
            )
            return
        other_meaning = "be a default" if alone else "number something else"
        reading["warnings"].append(
            f"{found}, which may {other_meaning}, so each file counts as one subject. If they are "
            f"one person's, set `subject` to `{column}`. If not, set it to `file`."
        )
        for table in tables.values():
            if table.attrs["reading"]["subject"] == column:
                del table["subject"]
        reading["assumed"] = [text for text in reading["assumed"] if "for the subject" not in text]
        reading["columns"]["subject"] = []
        return


def _name_by_file(tables: dict[str, pd.DataFrame], reading: dict[str, Any], join: bool) -> None:
    """Give the files that have no subject their own name, or their BIDS label."""
    names = [name for name, table in tables.items() if "subject" not in table]
    subjects = bids_subjects(names) if join else names
    for name, subject in zip(names, subjects, strict=True):
        tables[name]["subject"] = subject
    if subjects != names:
        reading["assumed"].append(
            "Files with the same sub- label are one person's, and were joined."
        )
    elif names and join:
        reading["assumed"].append("With no column named subject, each file counts as one subject.")


def _name_by_pattern(read: dict[Path, pd.DataFrame], pattern: str, reading: dict[str, Any]) -> None:
    """Pick the person out of each id if all ids fit `pattern`, and else out of the file's path."""
    for path, table in read.items():
        ids = table["subject"].dropna().unique() if "subject" in table else []
        people = {own: named_by_pattern(label_text(own), pattern) for own in ids}
        if people and all(people.values()):
            table["subject"] = table["subject"].map(people)
        elif len(people) > 1:
            raise InputError(
                f"{path.name} holds several subjects, and not all their ids fit {pattern!r}. "
                "Check subject."
            )
        else:
            table["subject"] = subject_of_path(path, pattern)
            reading["columns"]["subject"] = []
    reading["assumed"].append(f"The subject is the marked part of each name in `{pattern}`.")


def joined_files(
    paths: Sequence[Path], options: dict[str, Any], read_one: Callable[..., pd.DataFrame]
) -> pd.DataFrame:
    """Join what `read_one` gives for each file, with a subject on every row."""
    columns = dict(options.get("columns") or {})
    pattern = None
    if PLACEHOLDER in str(columns.get("subject")):
        pattern = columns.pop("subject")
        options["columns"] = columns
    by_file = columns.get("subject") in ("", "file")
    if not paths:
        raise InputError("There is no file to read. Give at least one.")
    read = _read_each(paths, options, read_one)
    names = distinct_names(list(read), [path.stem for path in read])
    tables = dict(zip(names, read.values(), strict=True))
    reading = _joined_reading(list(tables.values()))
    reading["files"] = [path.name for path in read]
    if emptied := [path.name for path in paths if path not in read]:
        reading["warnings"].append(
            f"No row of {', '.join(emptied[:5])} passes `where`, so {len(emptied)} of the "
            f"{len(paths)} files were left out. If that is meant, narrow `path`."
        )
    if pattern is None:
        _shared_ids(tables, reading)
        _name_by_file(tables, reading, join=not by_file)
    else:
        _name_by_pattern(read, pattern, reading)
    # As objects, or one file's whole numbers would become another's floats.
    parts = [table.astype({"subject": object}) for table in tables.values()]
    trials = pd.concat(parts, ignore_index=True)
    subjects = list(dict.fromkeys(map(label_text, trials["subject"].dropna().unique())))
    if pattern is None and not by_file and (message := runs_doubt(subjects)):
        reading["warnings"].append(message)
    trials.attrs = {"reading": reading}
    return trials


def read_files(paths: Sequence[Path], **options: Any) -> pd.DataFrame:
    """Join `read_trials` of each file. One without a subject column is a subject of its name.

    In `columns`, the subject may also be "file", or a pattern such as "{subject}_run*" that picks
    the person out of each id or file name.
    """
    trials = joined_files(paths, options, unchecked_trials)
    if options.get("non_target_coding") and not non_target_columns(trials):
        trials.attrs["reading"]["warnings"].append(
            "`non_target_coding` is set, but no non-targets were found, so no swaps are fitted. "
            "Name their columns in `non_targets`."
        )
    report_reading(trials, options["unit"])
    return trials
