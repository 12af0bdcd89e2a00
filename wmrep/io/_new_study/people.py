"""The people of a new study: finding their files, and saying how they differ from the paper."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wmrep.compute._files import note_input
from wmrep.compute._fingerprint import fingerprint
from wmrep.core._data_warnings import doubt, gathered_doubts
from wmrep.core._errors import InputError, WmrepError
from wmrep.io._epochs.people import file_kind
from wmrep.io._epochs.recordings import input_files
from wmrep.io._epochs.survey import edge
from wmrep.io._files import matching_files, natural_key, range_text
from wmrep.io._matlab.fieldtrip import read_fieldtrip
from wmrep.io._new_study.needs import Needs
from wmrep.io._new_study.participant import NEEDS_EPOCHS, Account, Participant, Sample
from wmrep.io._new_study.reading import Reading, advising, reading_file, readings
from wmrep.io._new_study.survey import people_from_epochs, recordings_of
from wmrep.io._new_study.trials import period, read_tables, required_columns
from wmrep.io._tables.responses import MIN_RESPONSES


def _data_files(pattern: str) -> list[Path]:
    """Return the files of a pattern, without the results that a run may have left among them."""
    paths = matching_files(pattern)
    return [path for path in paths if not path.name.endswith("_effects.csv")] or paths


def _are_epochs(paths: Sequence[Path]) -> bool:
    if {"fif", "set"} & set(map(file_kind, paths)):
        return True
    with suppress(WmrepError):  # the reader of tables says what is wrong with the file
        return any(read_fieldtrip(path) for path in [p for p in paths if file_kind(p)][:1])
    return False


def study_files(path: str | None, reading: str | None) -> list[Path]:
    """Return every file that a new study reads, so that a change to any of them can be noticed."""
    paths = [file] if (file := reading_file(reading)) else []
    for one in readings(path, reading).values():
        paths += (matching := _data_files(one.path))
        if _are_epochs(matching):
            with gathered_doubts():
                paths += input_files(recordings_of(one))
    return list(dict.fromkeys(paths))


def _with_condition(reading: Reading, needs: Needs) -> Reading:
    """Let `condition` name the paper's own conditions, or choose trials if it has none."""
    if reading.condition and needs.condition:
        return replace(reading, columns=reading.columns | {needs.condition: reading.condition})
    if reading.condition and reading.levels:
        rule = f"{reading.condition}=" + "|".join(f'"{level}"' for level in reading.levels)
        earlier = [reading.where] if isinstance(reading.where, str) else reading.where or []
        return replace(reading, where=[*earlier, rule])
    if reading.levels and not needs.condition:
        doubt("`levels` is not used, since `condition` does not name their column.")
    if reading.condition:
        doubt("This page pools all values of `condition`. To keep only some, add `levels`.")
    return reading


def _from_tables(paths: Sequence[Path], needs: Needs, account: Account) -> list[tuple[Any, ...]]:
    reading = account.reading
    with advising(
        paths[0] if len(paths) == 1 else None, reading, ["response", "target", "correct"]
    ):
        people, account.reports = read_tables([note_input(path) for path in paths], reading, needs)
    found = []
    for name in sorted(people, key=natural_key):
        required = required_columns(people[name], reading, needs, paths[0].name)
        trials = people[name].dropna(subset=[n for n in required if n != "nontarget_1"])
        if len(trials) < len(people[name]):
            account.dropped.append(f"Rows with no {' or no '.join(required)} were left out.")
        digest = fingerprint([list(paths), reading, needs, name])
        found.append((name, digest, (trials.reset_index(drop=True), None, None)))
    return found


def _with_enough_responses(found: list[tuple[Any, ...]], needs: Needs) -> list[tuple[Any, ...]]:
    """Leave out the people whose behaviour cannot be fitted. A page on signals keeps everyone."""
    kept = []
    for person in found:
        name, _, (trials, *_) = person
        n_trials = trials["response"].count() if "response" in trials else len(trials)
        if needs.window or n_trials >= MIN_RESPONSES:
            kept.append(person)
        else:
            doubt(f"Subject {name} has fewer than {MIN_RESPONSES} responses, and was left out.")
    if not kept:
        raise InputError(f"Nobody has {MIN_RESPONSES} responses. Check the columns in `reading`.")
    return kept


def _departures(people: Sequence[Participant], reading: Reading, needs: Needs) -> list[str]:
    """Say how the recordings differ from the paper's."""
    sfreq, n_channels, n_trials = needs.paper
    facts: dict[str, tuple[list[float], float]] = {}
    if needs.window:
        infos = [person.info for person in people if person.info]
        facts["Hz"] = [infos[0]["sfreq"]], sfreq
        facts["channels"] = [len({*info.ch_names} - {"HEOG", "VEOG"}) for info in infos], n_channels
    facts["usable trials a person"] = [len(person.trials) for person in people], n_trials
    differing = [
        f"{range_text(own)} {what} (the paper: {paper:g})"
        for what, (own, paper) in facts.items()
        if paper and set(own) != {paper}
    ]
    words = [f"Your files have {', '.join(differing)}."] if differing else []
    if needs.window:
        first, last = people[0].times[[0, -1]]
        words.append(f"Your epochs run from {first:.3g} to {last:.3g} s.")
        if needs.band and last - (margin := edge([needs.band])) < needs.window[1]:
            words.append(f"The filter distorts their last {margin:.2f} s, which the delay reaches.")
    if (turn := period(reading, needs)) != needs.period:
        words.append(
            f"Your feature repeats after {turn:g}°, so all angles and errors are multiplied by "
            f"{needs.period / turn:g} to fit the paper's circle."
        )
    return words


def read_people(
    path: str | None, reading: str | None, needs: Needs, experiment: int = 1, n_experiments: int = 1
) -> Sample:
    """Check all of a user's files, and return the people in them.

    Parameters
    ----------
    path : str
        A file or a pattern: tables of trials, or epochs from MNE, EEGLAB or FieldTrip.
    reading : str or None
        A TOML file, or one line of TOML, with the readers' options and the user's columns.
    needs : Needs
        What the page takes from the files.
    experiment, n_experiments : int
        The paper's experiment that is asked for, and how many it has.

    Returns
    -------
    Sample
        The participants in order of name. It is empty if the files stand for another experiment.
        A column that somebody lacks is left out for everyone.

    Raises
    ------
    InputError
        For a missing column, a wrong unit or too short an epoch, with the line for `reading`.
    """
    given = readings(path, reading)
    if max(given) > n_experiments:
        raise InputError(
            f"`reading` names experiment {max(given)}, but the paper's last is {n_experiments}."
        )
    if (own := given.get(experiment)) is None:
        return Sample()
    paths = _data_files(own.path)
    with gathered_doubts() as warnings:
        account = Account(_with_condition(own, needs), warnings)
        if _are_epochs(paths) or (needs.window and any(map(file_kind, paths))):
            found = people_from_epochs(needs, account)
        elif needs.window:
            raise InputError(f"{NEEDS_EPOCHS}, but {paths[0].name} is not one. Check `path`.")
        else:
            found = _from_tables(paths, needs, account)
        found = _with_enough_responses(found, needs)
        people = [
            Participant(k, name, experiment, *rest) for k, (name, *rest) in enumerate(found, 1)
        ]
        for name in dict.fromkeys(name for person in people for name in person.trials):
            lacking = [person for person in people if name not in person.trials]
            if lacking and name == needs.condition:
                raise InputError(
                    f"{lacking[0].origin} has no column for {name}, although others have. Add it "
                    "to that person's labels, or narrow `path`."
                )
            if lacking and not name[-1].isdigit() and name != "error":
                doubt(f"{lacking[0].origin} has no column for {name}, so nobody's is used.")
            for person in people if lacking else ():
                if name[-1].isdigit():  # somebody had fewer items
                    person.trials = person.trials.assign(**{name: person.trials.get(name, np.nan)})
                else:
                    person.trials = person.trials.drop(columns=name, errors="ignore")
    account.departures += _departures(people, account.reading, needs)
    return Sample(people, account)
