"""The sentences with which a report on trials says what was read, dropped and assumed."""

from collections.abc import Sequence

import pandas as pd

from wmrep.core.mixture._codings import CODINGS
from wmrep.io._tables.cells import plain_key
from wmrep.io._tables.doubts import dropped_sentences
from wmrep.io._tables.responses import MIN_RESPONSES, Reports
from wmrep.io._tables.roles import set_size_column
from wmrep.report._markup import counted
from wmrep.your_data._opening import Opening


def _some(names: Sequence[str], limit: int = 3) -> str:
    if len(names) > limit:
        return f"{', '.join(names[: limit - 1])} and {len(names) - limit + 1} more"
    return ", ".join(names)


def _few_times(sentences: Sequence[str]) -> list[str]:
    """Keep two of the notes that differ only in their first words, which name a file."""
    kept: dict[str, list[str]] = {}
    for sentence in sentences:
        kept.setdefault(sentence[-35:], []).append(sentence)
    shown = []
    for alike in kept.values():
        shown += alike if len(alike) < 3 else [alike[0], f"That holds for {len(alike)} files."]
    return shown


def describe_reports(
    opening: Opening, reports: Reports, unit: str, all_fitted: bool = True
) -> None:
    """Fill the top of a report from trials that `read_files` and `sort_reports` have handled.

    A paper's page may fit only some of them, and then says so itself.
    """
    reading, total = reports.trials.attrs["reading"], reports.counts.sum()
    n_subjects = len({cell.subject for cell in reports.cells})
    n_conditions = len({cell.condition for cell in reports.cells})
    by = f" (by {' and '.join(reports.factors)})" if reports.factors else ""
    columns = []
    for role, own in reading["columns"].items():
        if own:
            is_plain = all(plain_key(name).startswith(plain_key(role)[:-1]) for name in own)
            columns.append(_some(own) if is_plain else f"{_some(own)} (as {role})")
    responses = f"{counted(total['Fitted'], 'response')} of {counted(n_subjects, 'subject')}"
    opening.read(
        f"{counted(reading['rows'], 'row')} came from {_some(reading['files'])}.",
        f"The columns used are {', '.join(columns)}.",
        f"The fits use {responses} in {counted(n_conditions, 'condition')}{by}."
        if all_fitted
        else f"We read {responses}.",
    )
    opening.dropped(*dropped_sentences(reading["dropped"]))
    if total["No response"]:
        opening.dropped(f"{counted(total['No response'], 'trial')} had no response.")
    if total["In too small a cell"]:
        opening.dropped(
            f"{counted(total['In too small a cell'], 'response')} came from a subject with fewer "
            f"than {MIN_RESPONSES} in that condition."
        )
    opening.assumed(f"Angles are in {unit}, and repeat every {reports.cells[0].period:g}°.")
    if reading["columns"]["non-targets"]:
        opening.assumed(f"The non-targets are {CODINGS[reading['coding']]}.")
    size = set_size_column(reports.trials)
    if size and size not in reports.factors and reports.trials[size].nunique() > 1:
        opening.assumed(f"All values of {size} are pooled; to part them, add it to `condition`.")
    others = [text for text in reading["assumed"] if "count as relative to it" not in text]
    opening.assumed(*_few_times(others))


def _range(values: pd.Series, form: str) -> str:
    low, high = format(values.min(), form), format(values.max(), form)
    return low if low == high else f"{low} to {high}"


def summary_of_fits(reported_fits: pd.DataFrame) -> str:
    """Return the run's answer in a sentence or two, from the reported rows of `fit_table`."""
    usable = reported_fits[~reported_fits["at_chance"]]
    if usable.empty:
        return "No fit is better than guessing, so these data give no estimate."
    means = usable.groupby("condition")[["sd", "p_guess", "p_swap"]].mean()
    text = (
        f"Remembered responses have a standard deviation of {_range(means['sd'], '.1f')}°, and "
        f"{_range(means['p_guess'], '.0%')} of all responses are guesses"
    )
    if (usable["model"] == "swap").any():
        text += f" and {_range(means['p_swap'], '.0%')} swaps"
    text += ", depending on the condition." if len(means) > 1 else "."
    if len(usable) < len(reported_fits):
        text += " That leaves out the fits that are no better than guessing."
    return text


def methods_of_reading(reports: Reports, n_at_chance: int) -> str:
    """Return what the methods paragraph must add about rows left out and fits at chance."""
    dropped = dropped_sentences(reports.trials.attrs["reading"]["dropped"])
    sentences = [text.replace("`where` asks for", "we required") for text in dropped]
    if n_at_chance:
        sentences.append(
            f"In {counted(n_at_chance, 'cell')}, the fit was no better than guessing by a "
            "likelihood-ratio test, and no response was labelled."
        )
    return " ".join(sentences).replace("`", "")
