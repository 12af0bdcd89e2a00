"""What a paper's page says when it runs on a user's files: what was read, and what departs."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from wmrep._parameters import brief_value, read_frozen_analysis, same_value
from wmrep.compute._files import note_input
from wmrep.compute._package_code import package_digest
from wmrep.io._new_study.participant import Account
from wmrep.io._new_study.reading import readings
from wmrep.report._markup import counted
from wmrep.report._page import Page
from wmrep.your_data._maps import MIN_GROUP
from wmrep.your_data._summary import Opening, describe_epochs, describe_reports

_WHERE = "(Options go in `reading`.)"


class NewStudy:
    """One run of a paper's page with a user's files or protocol, which `parameters` name."""

    def __init__(self, page: Page, parameters: Mapping[str, Any]) -> None:
        self.page = page
        self.frozen: dict[str, Any] = {}
        self.delays: dict[int, tuple[float, float]] = {}
        if protocol := parameters.get("protocol"):
            self.protocol = note_input(Path(protocol).expanduser())
            self.frozen = read_frozen_analysis(self.protocol, page.name)
            page.alpha = self.frozen["alpha"]
            if delay := self.frozen.get("delay"):
                self.delays[1] = (delay[0], delay[1])
        if page.source == "user":
            found = readings(parameters.get("path"), parameters.get("reading"))
            self.delays |= {number: one.delay for number, one in found.items() if one.delay}

    def compare_with_protocol(self, used: Mapping[str, Any]) -> None:
        """Say where the run's parameters depart from the frozen ones, if a protocol is given."""
        if not self.frozen:
            return
        frozen = dict(self.frozen["notebooks"][self.page.name])
        if "delay" in used and self.frozen.get("delay"):
            frozen["delay"] = self.frozen["delay"]
            used = {**used, "delay": used["delay"] or self.delays[1]}
        if found := [
            f"{name} is {brief_value(used.get(name))}, not {brief_value(value)}"
            for name, value in frozen.items()
            if not same_value(used.get(name), value)
        ]:
            self._departs("; ".join(found))
        else:
            self.page.notice(f"The parameters are those of the protocol {self.protocol.name}.")
        if self.frozen.get("code", package_digest()) != package_digest():
            self.page.notice("wmrep or its libraries have changed since the protocol was written.")

    def _departs(self, how: str) -> None:
        self.page._warn(f"This run departs from the protocol {self.protocol.name}: {how}.")

    def describe(self, people: Sequence[Any], account: Account) -> None:
        """Show what was read, dropped and assumed for one experiment, and who the people are."""
        for warning in account.warnings:
            self.page._warn(f"{warning} {_WHERE}" if re.search(r"[Ss]et `", warning) else warning)
        opening = Opening()
        if account.reports:
            describe_reports(opening, account.reports, str(account.reading.unit), all_fitted=False)
        elif account.survey:
            describe_epochs(opening, *account.survey)
        else:
            opening.read(f"The tables hold {counted(len(people), 'subject')}.")
        opening.dropped(*account.dropped)
        opening.assumed(*account.assumed)
        opening.departs(*account.departures)
        if len(people) < MIN_GROUP:
            self.page.notice(
                f"With {counted(len(people), 'subject')}, there are too few people for most group "
                f"tests: one that flips signs needs {MIN_GROUP}, and a t test has little power. "
                "Rely on each person's results."
            )
        who = [(person.number, person.name, len(person.trials)) for person in people]
        table = pd.DataFrame(who, columns=["Number", "Person", "Usable trials"])
        self.page.table(table, "The people. `subjects` takes their numbers.", folded="The people")
        if self.frozen and len(people) != self.frozen["n"]:
            self._departs(f"it has {counted(len(people), 'subject')}, not {self.frozen['n']}")
