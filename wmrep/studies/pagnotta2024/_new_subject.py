"""A person of a new study, in the design of Pagnotta et al. 2024."""

from dataclasses import dataclass, replace
from functools import cached_property

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wmrep.core._data_warnings import gathered_doubts
from wmrep.core._errors import InputError
from wmrep.io import Needs, Sample
from wmrep.io._epochs.montage import has_positions
from wmrep.studies._new_people import NewSubject
from wmrep.studies.pagnotta2024 import design
from wmrep.studies.pagnotta2024._behaviour import count_trials, fit_reports, label_trials
from wmrep.studies.pagnotta2024._sensors import pick_sensors, without_mirror_image

PAPER = (design.SFREQ, design.N_SENSORS, 408)  # the last is the sum of its mean counts (4.2)
SHORTEST_DELAY, LOWEST_RATE, FEWEST_REPORTS = 0.5, 40, 10
SIDES = {"left": "left", "l": "left", "right": "right", "r": "right"}


def needs(signals: bool, delay: tuple[float, float]) -> Needs:
    """Return what a page on phase or power, or the one on behaviour, takes from a user's files."""
    if not signals:  # with `condition` named, `levels` do not drop trials from the mixture fit
        return Needs((), ("presented_1", "hemifield"), "trial_type", paper=PAPER)
    if round(delay[1] - delay[0], 6) < SHORTEST_DELAY:
        raise InputError(
            f"The delay must last {SHORTEST_DELAY} s or more, since alpha's wavelet fills a "
            f"shorter one, but it is {list(delay)}. Correct `delay` in `reading`."
        )
    return Needs(
        required=(("presented_1", "trial_type"),),
        optional=("hemifield",),
        condition="trial_type",
        levels=("HP", "swap", "LP"),
        window=(0, delay[1]),
        channel_types=("eeg", "mag", "grad"),
        same_channels=True,
        paper=PAPER,
    )


@dataclass(frozen=True)
class UserSubject(NewSubject):
    """A `design.Subject` from a user's files. `hemifield` is "" if they do not show it."""

    pooled: bool = True  # whether the group's hemifields are known, and can be mirrored
    unpaired: tuple[str, ...] = ()  # the sensors that have no mirror image

    @property
    def exchanged(self) -> bool:
        """Whether `read_meg` must leave the sensors as they are."""
        return not self.pooled

    def _hemifields(self) -> ArrayLike:
        if "hemifield" in self.trials:
            return self.trials["hemifield"].map(lambda side: SIDES.get(str(side).casefold(), ""))
        across = np.cos(np.radians(self.trials.filter(like="presented_").dropna(axis=1)))
        left, right = (across < 0).all(axis=1), (across > 0).all(axis=1)
        return np.where(left, "left", "right") if (left ^ right).all() else ""

    def behaviour(self) -> pd.DataFrame:
        """Return the trials that the files hold, with as many items as this person had."""
        n_items = self.trials.filter(like="presented_").count(axis=1).max()
        angles = [f"{kind}_{k + 1}" for kind in ("presented", "reported") for k in range(n_items)]
        return self.trials[angles].assign(hemifield=self._hemifields(), has_meg=True)

    @cached_property
    def _labelled(self) -> tuple[pd.DataFrame, str, list[str]]:
        """The labelled trials, why the labels are of no use if so, and the doubts of the fit."""
        trials = UserSubject.behaviour(self)
        if "trial_type" in self.trials:
            types = self.trials["trial_type"]
            return trials.assign(trial_type=types, swap_type="", has_meg=types.notna()), "", []
        if "presented_1" not in trials:
            return trials, "", []
        if trials.filter(like="reported_").count().sum() < FEWEST_REPORTS:
            return trials, f"fewer than {FEWEST_REPORTS} reports", []
        with gathered_doubts() as doubts:
            fit = fit_reports(trials)
        if fit.at_chance:
            return trials, "reports that are no better than guesses", []
        return label_trials(trials, fit), "", doubts

    def shortfall(self) -> str:
        """Say what this person has that rules them out, or nothing."""
        return self._labelled[1]

    def check(self) -> None:
        """Refuse trials with unequal numbers of items, and hemifields that are neither side."""
        sizes = sorted(set(self.trials.filter(like="presented_").count(axis=1)))
        if "presented_1" in self.trials and (len(sizes) > 1 or sizes[0] < 2):
            raise InputError(
                f"{self.person.origin} has trials with {' and '.join(map(str, sizes))} items, but "
                "the labels need the same number on every trial, and at least two. Add to "
                f'`reading` a line such as:\n    where = "set_size={max(sizes[-1], 2)}"'
            )
        if "hemifield" in self.trials and (unclear := self.trials[self._hemifields() == ""]).size:
            raise InputError(
                f"{self.person.origin} has the hemifield {unclear['hemifield'].iloc[0]!r}, but it "
                "must be left or right (or L or R). Recode it, or add to `reading` a line such "
                'as:\n    where = "hemifield=left|right"'
            )


class RecordedSubject(UserSubject):
    """A `UserSubject` whose EEG or MEG is analysed. `behaviour` holds their trials' labels."""

    def behaviour(self) -> pd.DataFrame:
        """Return the trials with `trial_type` and `swap_type`."""
        return self._labelled[0].copy()

    def shortfall(self) -> str:
        """Say what this person has that rules them out, or nothing."""
        if words := super().shortfall():
            return words
        few = [name for name in ("HP", "swap") if count_trials(self, name) < 2]
        return f"fewer than two {few[0]} trials" if few else ""

    def info(self) -> mne.Info:
        """Return the brain's channels, less those that cannot be mirrored."""
        info, unused = self.person.info, ("HEOG", "VEOG", *self.unpaired)
        assert info is not None
        return pick_sensors(info, [name for name in info.ch_names if name not in unused])

    def epochs(self, trials: ArrayLike | None = None) -> mne.BaseEpochs:
        """Return these rows of `behaviour`, with the laboratory's own sensors, rate and times."""
        rows = design.rows_with_meg(self._labelled[0], trials, self.number)
        with mne.use_log_level("error"):
            epochs = self.person.epochs(rows.index).pick(self.info().ch_names)
            epochs.metadata = rows
        return epochs

    def check(self) -> None:
        """Refuse also a rate that cannot carry alpha."""
        super().check()
        if (sfreq := self.info()["sfreq"]) < LOWEST_RATE:
            raise InputError(
                f"{self.person.origin} is read at {sfreq:g} Hz, but alpha needs {LOWEST_RATE} Hz "
                "or more. Save everyone's epochs at a higher rate."
            )


def as_group(everyone: Sample) -> Sample:
    """Leave out those whose trials cannot be compared, and mirror everyone else alike or nobody."""
    account = everyone.account
    assert account is not None
    people = [person for person in everyone if not person.shortfall()]
    for person in everyone:
        if words := person.shortfall():
            account.warnings.append(f"{person.name} has {words}, and is left out.")
        if not account.reports:  # the reader of tables has raised the same doubts
            account.warnings += [f"{person.name}: {words}" for words in person._labelled[2]]
    if not people:
        return Sample([], account)
    pooled = all(person.behaviour()["hemifield"].ne("").all() for person in people)
    if pooled and "hemifield" not in people[0].trials:
        account.assumed.append(
            "The items of every trial lie on one side of the vertical, which is taken as its "
            "hemifield. If 0° is not on the right, set `zero` in `reading`."
        )
    unpaired: tuple[str, ...] = ()
    if isinstance(people[0], RecordedSubject):
        origin = (
            "your column" if "trial_type" in people[0].trials else "a mixture fit of the reports"
        )
        account.assumed.append(f"The trial types come from {origin}.")
        info = people[0].info()
        lacking = without_mirror_image(info) if has_positions(info) else info.ch_names
        pooled = pooled and len(lacking) < info["nchan"]
        if unpaired := tuple(lacking) * pooled:
            account.warnings.append(
                f"These sensors have no mirror image, and are left out: {', '.join(unpaired)}."
            )
    return Sample([replace(person, pooled=pooled, unpaired=unpaired) for person in people], account)
