"""Stage 4: which channels record the brain, by their types and names."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._data_warnings import doubt
from wmrep.io._files import first_names
from wmrep.io._tables.table import read_table

BRAIN_TYPES = ("eeg", "mag", "grad", "csd", "ecog", "seeg", "dbs")
ODD_SCALE = 50  # times the median channel's range; real sensors of one type differ far less
# By type: the largest typical range of an epoch in SI units, and the unit that more must be in.
_SMALL_UNITS = {
    "eeg": (0.05, "microvolts", 1e-6),
    "mag": (1e-6, "femtotesla", 1e-15),
    "grad": (1e-6, "femtotesla per centimetre", 1e-13),
}
# EEGLAB and FieldTrip files often type every channel as EEG, so the name has to tell.
NOT_BRAIN = re.compile(
    r"eog|ecg|ekg|emg|exg|gsr|eye|gaze|pupil|photo|diode|trig|status|marker|misc"
    r"|^(sti|resp|eda|aux|erg|acc|bip|[hv]e(o|$))",
    re.IGNORECASE,
)
# These are too short to be looked for inside a name, so they must be one of its words.
_NOT_SCALP = re.compile(
    r"""
    [lr]?[lis]o[lr]? | [lr]oc | [lrud][hv]e(og)? | [hv]e[lrudm]? | [lr]?[hv]em  # around the eyes
    | .*(canth|ocul|orbit|blink|sacc|fixation).*
    | [lr]?(area|dia|diam|diameter|por|href|cr|vel|velocity|res|validity)[xylr]?  # eye trackers
    | [xy](pos|vel|res) | pos[xy] | g[xy][lr]? | pa[lr] | et
    | time | timing | timestamp | input | buttons? | din | frame | sample | counter | sync
    | u?adc | audio | mic | gyro[xyz]? | pleth? | ppg | pulse | spo | scr  # other sensors
    """,
    re.IGNORECASE | re.VERBOSE,
)
# BIDS's other types for what is not the brain. As a channel's name, they would say too little.
_OTHER_TYPES = re.compile(
    r"\b(adc|dac|audio|pd|ppg|temp|sysclock|hlu|fiterr|megref\w*|other)\b", re.IGNORECASE
)
_TEN_FIVE = re.compile(
    r"(fp|af|aff|afp|f|ff[ct]|f[ct]|fcc|ftt|c|t|ccp|ttp|[ct]p|[ct]pp|p|ppo|po|poo|o|oi|i|n)"
    r"(z|[0-9]{1,2}h?)|[am][12]|cb[12z]|o[lr]|[lr][mae]|[lr]pa|.*(mast?|ref|ear|nose).*",
    re.IGNORECASE,
)


def site_name(name: str) -> str:
    """Return `Fz` for `EEG Fz-REF`."""
    return re.sub(r"^eeg[-_ ]*|[-_ ](ref|avg|le|[am][12])$|\.+$", "", name, flags=re.IGNORECASE)


def is_not_brain(name: str, kind: str, declared: str = "") -> bool:
    """Guess from a channel's name, its type in MNE and its file's own word for that type."""
    if NOT_BRAIN.search(name) or NOT_BRAIN.search(declared) or _OTHER_TYPES.search(declared):
        return True
    if kind not in ("eeg", "csd"):  # LO1 is also a contact in the lateral occipital cortex
        return False
    words = re.findall(r"[A-Za-z]+", f"{site_name(name)} {declared}")
    return any(_NOT_SCALP.fullmatch(word) for word in words)


def listed_channels(path: Path) -> tuple[dict[str, str], list[str]]:
    """Return the types in a BIDS list of channels, and the channels that it calls bad."""
    table = read_table(path, ["name"])
    columns = {
        name: table.columns[table.find(name)] if table.has(name) else [""] * len(table)
        for name in ("name", "type", "status")
    }
    status = zip(columns["name"], columns["status"], strict=True)
    bad = [name for name, word in status if word.casefold() == "bad"]
    return dict(zip(columns["name"], columns["type"], strict=True)), bad


def doubt_channels(names: Sequence[str], spread: Array, bad: Mapping[str, str]) -> None:
    """Warn of channels in use that seem not to record the brain, or that a list calls bad.

    `spread` is each channel's typical range within an epoch. `bad` gives the list's name.
    """
    remedy = "Leave them out with `exclude`, or confirm your choice with `channels`."
    unusual = [name for name in names if not _TEN_FIVE.fullmatch(site_name(name))]
    if 0 < len(unusual) <= len(names) / 4:
        doubt(
            f"These channels were used although, unlike the others, they are not named for a "
            f"site on the scalp: {first_names(unusual)}. Eye channels can pass for tuning. {remedy}"
        )
    large = [names[k] for k in np.flatnonzero(spread > ODD_SCALE * np.median(spread)).tolist()]
    if large:
        doubt(
            f"These channels were used although they vary over {ODD_SCALE} times as much as the "
            f"others, as an eye tracker or a loose sensor does: {first_names(large)}. {remedy}"
        )
    listed = [name for name in names if name in bad]
    if listed:
        doubt(
            f"These channels were used although {bad[listed[0]]} calls them bad: "
            f"{first_names(listed)}. {remedy}"
        )


def si_factor(signals: Array, kind: str) -> tuple[float, str]:
    """Return what brings trials x channels x times to SI units, and a sentence if that is not 1."""
    largest, unit, factor = _SMALL_UNITS.get(kind, (np.inf, "", 1.0))
    if np.median(np.ptp(signals[:10], axis=-1)) > largest:
        return factor, f"The signals are too large for SI units, and were taken as {unit}."
    return 1.0, ""
