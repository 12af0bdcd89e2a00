"""What the reports on epochs say first: what was read, dropped and assumed."""

from collections import Counter, defaultdict

import pandas as pd

from wmrep.io._epochs.loading import Selection
from wmrep.io._epochs.survey import Survey
from wmrep.io._files import first_names
from wmrep.your_data._methods import counted, sensor_words
from wmrep.your_data._opening import Opening
from wmrep.your_data._plots import drawable

_REASONS = {
    "No label": "with no label",
    "Other condition": "of other conditions than those in `levels`",
    "NaN or flat": "with a flat or NaN signal",
    "Marked as artifact": "marked as artifacts",
    "Not asked for": "that `where` does not ask for",
}


def channel_table(found: Survey) -> pd.DataFrame:
    """Return the channels used and left out, with one row for all subjects who share them."""
    subjects = defaultdict(list)
    for subject in found.subjects:
        subjects[tuple(subject.channels), tuple(subject.left_out)].append(subject.name)
    return pd.DataFrame(
        {"Subjects": ", ".join(names), "Used": ", ".join(used), "Left out": ", ".join(left_out)}
        for (used, left_out), names in subjects.items()
    )


def _read(opening: Opening, found: Survey, selection: Selection) -> None:
    subjects = found.subjects
    n_kept = sum(len(subject.condition) for subject in subjects)
    n_stored = n_kept + sum(sum(subject.dropped.values()) for subject in subjects)
    files = [name for subject in subjects for name in subject.files]
    source = f"{counted(len(files), 'file')} ({first_names(files, 2)})" if files else "the example"
    opening.read(
        f"We read {counted(n_stored, 'epoch')} of {counted(len(subjects), 'subject')} from "
        f"{source}, and kept {n_kept}."
    )
    origins = list(dict.fromkeys(subject.labels_from for subject in subjects))
    origins = ["the epochs themselves" if name == "metadata" else name for name in origins]
    columns = " and ".join(map(repr, selection.columns.names))
    labels = f"The labels are {columns}," if columns else "Any labels are"
    opening.read(f"{labels} from {first_names(origins, 2)}.")
    used = list(dict.fromkeys(name for subject in subjects for name in subject.channels))
    kind = sensor_words(subjects[0].channel_type)
    opening.read(f"The {kind} used are {first_names(used, 32)}.")
    for name, label in zip(found.conditions, drawable(found.conditions), strict=True):
        if label.startswith("condition no.") and label != name:
            opening.read(f"The figures call {name!r} {label}.")


def _dropped(opening: Opening, found: Survey) -> None:
    counts: Counter[str] = Counter()
    for subject in found.subjects:
        counts.update(subject.dropped)
    for reason, n in counts.items():
        if n:
            opening.dropped(f"We left out {counted(n, 'epoch')} {_REASONS[reason]}.")
    channels = list(dict.fromkeys(name for s in found.subjects for name in s.left_out))
    if channels:
        where = " in one subject or more" if len(found.subjects) > 1 else ""
        opening.dropped(
            f"These channels were bad, flat, not of the brain or not chosen{where}: "
            f"{first_names(channels, 16)}."
        )


def _assumed(opening: Opening, found: Survey, selection: Selection) -> None:
    joined = [subject for subject in found.subjects if len(subject.files) > 1]
    if joined:
        opening.assumed(
            f"The runs of {counted(len(joined), 'subject')} were joined, such as "
            f"{first_names(joined[0].files, 3)} for {joined[0].name}; `subject` changes that."
        )
    elif len(found.subjects) > 1 and found.subjects[0].files:
        opening.assumed("Each file is another person's; `subject` changes that.")
    for way in dict.fromkeys(way for subject in found.subjects for way in subject.matched):
        opening.assumed(f"The tables' rows were matched to the epochs {way}.")
    wanted = selection.columns
    if wanted.angle is not None and wanted.unit == "bins":
        opening.assumed(
            f"The codes number {wanted.n_bins} bins in order around a circle of "
            f"{wanted.period:g}°, and the lowest code is 0°."
        )
    elif wanted.angle is not None:
        opening.assumed(f"The angles are in {wanted.unit} and repeat after {wanted.period:g}°.")


def describe(opening: Opening, found: Survey, selection: Selection) -> None:
    """Fill the top of a report."""
    _read(opening, found, selection)
    _dropped(opening, found)
    _assumed(opening, found, selection)
