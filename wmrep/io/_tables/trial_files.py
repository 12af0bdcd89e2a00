"""Joining a user's files of trials into one table, with a subject for every trial."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from wmrep.core._errors import InputError
from wmrep.io._epochs.labels import label_text
from wmrep.io._files import distinct_names
from wmrep.io._tables import subject_names
from wmrep.io._tables.trial_columns import AMBIGUOUS_IDS, plain_key
from wmrep.io._tables.trial_rows import NoRowsLeft
from wmrep.io._tables.trials import non_target_columns, report_reading, unchecked_trials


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
        if not (alone or reading["subject_given"]) and subject_names.name_several_samples(names):
            reading["warnings"].append(
                f"{found}, and were pooled. If each file numbers its people anew, narrow `path` to "
                f"one. If they are the same people, set `subject` to `{column}`."
            )
            return
        if (
            reading["subject_given"]
            or not (alone or plain_key(column) in AMBIGUOUS_IDS)
            or subject_names.files_belong_together(subject, names)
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
    subjects = subject_names.bids_subjects(names) if join else names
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
        people = {own: subject_names.named_by_pattern(label_text(own), pattern) for own in ids}
        if people and all(people.values()):
            table["subject"] = table["subject"].map(people)
        elif len(people) > 1:
            raise InputError(
                f"{path.name} holds several subjects, and not all their ids fit {pattern!r}. "
                "Check subject."
            )
        else:
            table["subject"] = subject_names.subject_of_path(path, pattern)
            reading["columns"]["subject"] = []
    reading["assumed"].append(f"The subject is the marked part of each name in `{pattern}`.")


def _joined_files(
    paths: Sequence[Path], options: dict[str, Any], read_one: Callable[..., pd.DataFrame]
) -> pd.DataFrame:
    """Join what `read_one` gives for each file, with a subject on every row."""
    columns = dict(options.get("columns") or {})
    pattern = None
    if subject_names.PLACEHOLDER in str(columns.get("subject")):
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
    if pattern is None and not by_file and (message := subject_names.runs_doubt(subjects)):
        reading["warnings"].append(message)
    trials.attrs = {"reading": reading}
    return trials


def read_files(paths: Sequence[Path], **options: Any) -> pd.DataFrame:
    """Join `read_trials` of each file. One without a subject column is a subject of its name.

    In `columns`, the subject may also be "file", or a pattern such as "{subject}_run*" that picks
    the person out of each id or file name.
    """
    trials = _joined_files(paths, options, unchecked_trials)
    if options.get("non_target_coding") and not non_target_columns(trials):
        trials.attrs["reading"]["warnings"].append(
            "`non_target_coding` is set, but no non-targets were found, so no swaps are fitted. "
            "Name their columns in `non_targets`."
        )
    report_reading(trials, options["unit"])
    return trials
