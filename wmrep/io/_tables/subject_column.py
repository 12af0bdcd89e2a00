"""Who is who in a table of trials: the subject's column, and signs that people are pooled."""

import re

import numpy as np
import pandas as pd

from wmrep.core._checks import Array
from wmrep.core._circular import wrap
from wmrep.io._tables.trial_columns import AMBIGUOUS_IDS, is_subject_name, plain_key

FEWEST_TRIALS = 10  # for each value of a column, on average, if the values are to be people
_OF_PEOPLE = re.compile(r".*(subj|particip|observer|worker|patient|person|monkey|animal).*")
_MAY_BE_PEOPLE = re.compile(r"id|name|initials|user(id|name)?|runid|element|s|sn|column[0-9]+")
_DESCRIBES_PEOPLE = re.compile(
    r".*(age|sex|gender|group|hand|resp|rt|rating|parity|cond|order|status|trial).*"
)
SAMPLE_WORDS = "experiment|expt|exp|study|group|cohort|dataset"
_OF_THE_DESIGN = re.compile(
    r".*(block|sess|run|day|cond|size|load|item|prac|task|delay|dur|cue|phase|type|trial).*"
)


def _n_stretches(values: pd.Series) -> int:
    """Count the runs of equal values."""
    return int(np.count_nonzero(np.diff(pd.factorize(values)[0]))) + 1


def _splits(values: pd.Series, within: pd.Series) -> int:
    """Return into how many sizeable groups `values` splits the groups of `within`, or 0."""
    n_groups = len(pd.DataFrame({"a": within, "b": values}).dropna().drop_duplicates())
    return n_groups if within.nunique() < n_groups <= len(values) / FEWEST_TRIALS else 0


def _may_name_stimuli(name: str, values: pd.Series) -> bool:
    """Whether a column such as `sid` changes on most trials, as no person's id does."""
    return plain_key(name) in AMBIGUOUS_IDS and _n_stretches(values) > max(len(values) / 3, 1)


def subject_column(trials: pd.DataFrame) -> str | None:
    """Return the column that has a usual name for the subject and a value on every response."""
    answered = trials[trials["response"].notna()]
    filled = [name for name in trials if len(answered) and answered[name].notna().all()]
    most = max(1, len(answered) / 2)
    usual = [name for name in filter(is_subject_name, filled) if answered[name].nunique() <= most]
    usual = [name for name in usual if not _may_name_stimuli(name, answered[name])]
    if usual:  # a default number may stand beside the real ids
        return max(usual, key=lambda name: answered[name].nunique())
    if "id" in filled:  # it may also number the trials, or name the pictures
        ids = answered["id"]
        if 1 < ids.nunique() == _n_stretches(ids) <= len(ids) / FEWEST_TRIALS:
            return "id"
    return None


def _differ_greatly(values: pd.Series, sizes: Array) -> bool:
    from scipy.stats import kruskal

    groups = [sizes[rows] for rows in values.groupby(values).indices.values()]
    return bool(len(groups) > 1 and np.ptp(sizes) > 0 and kruskal(*groups).pvalue < 1e-4)


def _tells_people_apart(name: str, values: pd.Series, subjects: pd.Series, sizes: Array) -> bool:
    """Judge a column that splits the subjects' trials. `sizes` are the absolute errors."""
    key = plain_key(name)
    if _OF_PEOPLE.fullmatch(key):
        return not _DESCRIBES_PEOPLE.fullmatch(key.replace("participant", ""))
    # A person's trials usually follow one another, while conditions are mixed.
    in_stretches = values.nunique() > 1 and _n_stretches(values) == _splits(values, subjects)
    if _MAY_BE_PEOPLE.fullmatch(key):
        return in_stretches or (key in ("id", "name") and _differ_greatly(values, sizes))
    return in_stretches and not _OF_THE_DESIGN.fullmatch(key) and _differ_greatly(values, sizes)


def pooling_doubt(trials: pd.DataFrame, others: list[str], turn: float, *, known: bool) -> str:
    """Return a warning if one of the columns `others` seems to tell people apart.

    `known` says that the subjects come from a column; then only another such name counts.
    """
    answered = trials[trials["response"].notna()].reset_index(drop=True)
    subjects = answered["subject"] if "subject" in answered else pd.Series(0, answered.index)
    sizes = np.abs(wrap((answered["response"] - answered["target"]).to_numpy(), turn))
    for name in others:
        values = answered[name]
        if (known and not is_subject_name(name)) or not _splits(values, subjects):
            continue
        if is_subject_name(name) or _tells_people_apart(name, values, subjects, sizes):
            return (
                f"The column {name} has {values.nunique()} values, whose trials were pooled. If "
                f"they are people, set `subject` to `{name}`. If they are conditions, set "
                "`condition`."
            )
    return ""


def samples_doubt(trials: pd.DataFrame, others: list[str]) -> str:
    """Return a warning if ids recur across experiments or groups, which may each count from 1."""
    for name in others if "subject" in trials else []:
        is_sample = re.fullmatch(f"({SAMPLE_WORDS})(id|nr|no|num|number)?", plain_key(name))
        if is_sample and _splits(trials[name], trials["subject"]):
            return (
                f"The same subject occurs with several values of {name}, and those trials were "
                f"pooled. If each numbers its people anew, add `{name}` to `condition`, or keep "
                "one with `where`."
            )
    return ""
