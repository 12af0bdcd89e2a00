"""A person of a new study, in the design of Mamashli et al. 2021."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import mne
import numpy as np
import pandas as pd

from wmrep.core._errors import InputError
from wmrep.core._seeds import stream
from wmrep.io import Needs, Sample
from wmrep.io._files import first_names, natural_key
from wmrep.studies._new_people import NewSubject
from wmrep.studies.mamashli2021 import design
from wmrep.studies.mamashli2021._connectivity import from_time_courses
from wmrep.studies.mamashli2021.design import Case, Patterns, Resolution

PERIODS = ("maintenance", "encoding", "impulse", "no impulse")  # in the order of `levels`
PINGED = PERIODS[2:]
FEWEST_EPOCHS = 2 * design.N_QUARTERS  # of a sound, since coherence needs two in a quarter
_SUB_REGION = re.compile(f"(left|right)[ _-]({'|'.join(design.DESIKAN)})[ _-]([0-9]+)", re.I)
_TYPES = ("misc", "eeg", "csd", "mag", "grad", "ecog", "seeg", "dbs")


def needs(signals: bool, delay: tuple[float, float]) -> Needs:
    """Return what a page on source estimates, or one on behaviour, takes from a user's files."""
    return Needs(
        required=("item",) if signals else (),
        optional=("period", "correct", *(() if signals else ("probe_kind",))),
        condition="period",
        levels=PERIODS,
        window=(0, delay[1]) if signals else None,
        channel_types=_TYPES,
        same_channels=signals,
        paper=(design.SFREQ, sum(design.N_SUB_REGIONS.values()), 0),
    )


@dataclass(frozen=True)
class UserSubject(NewSubject):
    """Someone's trials from a user's files. `seed` fixes how they are dealt into quarters."""

    seed: int = 0

    def behaviour(self, period: str = "maintenance") -> pd.DataFrame:
        """Return the rows of one period. A trial may have several epochs, but has one delay."""
        periods = self.trials.get("period", pd.Series("maintenance", self.trials.index))
        return self.trials[periods == period]

    def proportion_correct(self) -> float:
        """Return the score over the trials that have an answer, or NaN if none has."""
        return float(self.behaviour()["correct"].mean()) if "correct" in self.trials else np.nan

    def check(self) -> None:
        """Refuse a person with no trial of the delay."""
        if self.behaviour().empty:
            raise InputError(
                f'{self.person.origin} has no trial whose period is "maintenance". Give your '
                f"labels for {', '.join(PERIODS)}, in that order. Add to `reading`:\n"
                '    levels = ["YOUR DELAY", "YOUR ENCODING", "YOUR IMPULSE", "YOUR NO IMPULSE"]'
            )


class RecordedSubject(UserSubject):
    """A `UserSubject` whose source estimates are analysed as those of `SimulatedSubject` are."""

    @property
    def sfreq(self) -> float:
        """The sampling rate in Hz."""
        assert self.person.info is not None
        return float(self.person.info["sfreq"])

    @property
    def sounds(self) -> list[str]:
        """The labels of the remembered sounds. Their order numbers them."""
        return sorted(set(self.behaviour()["item"]), key=natural_key)

    @property
    def sub_regions(self) -> dict[str, list[str]]:
        """The channels of each of the paper's regions that the files have."""
        assert self.person.info is not None
        found: dict[str, list[str]] = {region: [] for region in design.N_SUB_REGIONS}
        for name in sorted(self.person.info.ch_names, key=natural_key):
            if parts := _SUB_REGION.fullmatch(name):
                found[f"{parts[1].lower()} {parts[2].upper()}"].append(name)
        return {region: names for region, names in found.items() if names}

    def counts(self, period: str) -> pd.Series:
        """Return the number of epochs of each sound in `period`."""
        return self.behaviour(period)["item"].value_counts().reindex(self.sounds, fill_value=0)

    def check(self) -> None:
        """Refuse channels that name no region, and too few sounds or epochs."""
        super().check()
        origin, counts = self.person.origin, self.counts("maintenance")
        if not self.sub_regions:
            assert self.person.info is not None
            raise InputError(
                f"{origin} has the channels {first_names(self.person.info.ch_names)}, and none is "
                'named like "right STC 1". This chapter takes source estimates. Name each channel '
                f"by its side, its region ({', '.join(design.DESIKAN)}) and its number."
            )
        if len(counts) < 2 or counts.min() < FEWEST_EPOCHS:
            raise InputError(
                f"Decoding needs two sounds or more, each with {FEWEST_EPOCHS} epochs of the "
                f"delay. {origin} has {len(counts)}, and {counts.min()} epochs of the sound "
                f"{counts.idxmin()!r}. Leave that person out with `subjects`, or that sound with "
                '`where`. If the column is wrong, add to `reading`:\n    columns.item = "YOUR '
                'COLUMN"'
            )

    def own(self, *purpose: str | int) -> np.random.Generator:
        """Return this person's random stream for `purpose`."""
        return stream(self.seed, "mamashli", self.number, *purpose)

    def epochs(self, period: str, regions: Sequence[str]) -> mne.BaseEpochs:
        """Return the sub-regions of `regions` in this order, with the sounds numbered from 0."""
        trials = self.behaviour("maintenance" if period == "around cue" else period)
        if period in PINGED and (fewest := min(self.counts(one).min() for one in PINGED)):
            # The period with more epochs would have cleaner patterns, which would pass for a gain.
            shuffled = trials.sample(frac=1, random_state=self.own("equal epochs", period))
            trials = shuffled.groupby("item").head(fewest).sort_index()
        items = trials["item"].map({label: k for k, label in enumerate(self.sounds)}).dropna()
        epochs, channels = self.person.epochs(items.index), self.sub_regions
        picks = [epochs.ch_names.index(name) for region in regions for name in channels[region]]
        names = [f"{region} {k + 1}" for region in regions for k in range(len(channels[region]))]
        return mne.EpochsArray(
            epochs.get_data(picks),
            mne.create_info(names, self.sfreq, "misc"),
            tmin=epochs.tmin,
            metadata=pd.DataFrame({"item": items.to_numpy(int)}),
            verbose="warning",
        )

    def connectivity(self, cases: Sequence[Case], resolution: Resolution) -> Patterns:
        """Return the imaginary coherence of each case."""
        return from_time_courses(self, cases, resolution, len(self.sounds))


def compare_people(people: Sample) -> None:
    """Refuse people whose sounds differ, and add to the account of what was read."""
    first, account = people[0], people.account
    assert account is not None
    for person in people:
        if person.sounds != first.sounds:
            raise InputError(
                f"The classifier is pooled over people, so all need the same sounds. "
                f"{first.person.origin} has {first_names(first.sounds, 12)}, but "
                f"{person.person.origin} has {first_names(person.sounds, 12)}. If each person had "
                "their own sounds, label them by rank. Or leave someone out with `subjects`."
            )
    account.assumed.append(f"The sounds are numbered in the order {', '.join(first.sounds)}.")
    if "period" not in first.trials:
        account.assumed.append("There is no column for period, so all epochs are of the delay.")
    else:
        totals = {p: sum(len(person.behaviour(p)) for person in people) for p in PERIODS}
        listed = ", ".join(f"{n} of {period}" for period, n in totals.items())
        account.assumed.append(f"The epochs' periods are {listed}.")
    used = [name for names in first.sub_regions.values() for name in names]
    if others := [name for name in first.person.info.ch_names if name not in used]:
        account.warnings.append(
            f'These channels are not named like "right STC 1" after one of the paper\'s regions, '
            f"and were left out: {first_names(others)}."
        )
    counts = [person.counts(period) for person in people for period in PERIODS]
    if n_unused := sum(len(person.trials) for person in people) - np.sum(counts):
        account.warnings.append(
            f"{n_unused} epochs were left out. Either their period is none of {', '.join(PERIODS)} "
            "(`levels` in `reading` gives your labels for these), or their sound is never "
            "remembered."
        )
    fewest = [person.counts("maintenance").min() for person in people]
    account.departures.append(
        f"Your people have {len(first.sounds)} sounds, and on average {np.mean(fewest):.0f} epochs "
        f"of the delay for their rarest. The paper has {design.N_CLASSES} sounds, with about "
        f"{design.N_EPOCHS} epochs each."
    )
