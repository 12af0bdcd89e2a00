"""What a notebook records through its page: its sample, evidence, simulations and claims."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from wmrep.compute._provenance import DECIDING_SOURCES, REHEARSAL, OutOfDate, Watch
from wmrep.core._checks import one_of
from wmrep.core._errors import InputError, unknown_name
from wmrep.core._units import readable_size
from wmrep.data import _registry as registry
from wmrep.report import _markup as markup
from wmrep.report._claims import TOO_CLOSE, Claim, Estimate
from wmrep.report._findings import REAL_SOURCES, SAYS, Finding, read_findings
from wmrep.report._published.beside import Beside
from wmrep.report._showing import emit
from wmrep.report.style import source_label

UNCOUNTED = "the cell that counts the subjects has not been run"
NO_CRITERION = "none for new people"


def _end_page() -> None:
    warnings.filterwarnings("ignore", "To exit: use")  # IPython's advice does not apply here
    raise SystemExit(0)


def check_delay(delay: tuple[float, float]) -> None:
    if not 0 <= delay[0] < delay[1] <= 100:
        raise InputError(
            "delay must give its start and its end in seconds from the onset of the stimulus, such "
            f"as [0.25, 1.5], not {list(delay)}."
        )


@dataclass
class Page(Beside):
    """What a notebook shows its figures, tables and prose through, and records its claims with.

    Make one with `wmrep.notebook.start`.

    `departures` lists how the run differs from the published analysis; with any, no claim gets
    a verdict. `fewer_resamples` asks each claim for its Monte Carlo error.
    """

    name: str
    source: str
    scale: str
    registered: dict[str, Claim]
    departures: list[str] = field(default_factory=list)
    fewer_resamples: bool = False
    note: str = ""
    _recorded: dict[str, dict[str, Any]] = field(default_factory=dict)
    _missing: set[str] = field(default_factory=set)
    _watch: Watch | None = None
    _start: int = 0
    rehearsal: bool = False
    _group_of_departure: dict[str, str] = field(default_factory=dict)
    alpha: float = 0.05
    _effects: dict[str, dict[str, Any]] = field(default_factory=dict)
    _estimates: dict[str, dict[str, Any]] = field(default_factory=dict)
    _new_study: Any = None  # on a user's files, `start` puts here what describes them
    _compare_again: Callable[[], object] = list  # finds the departures that came after `start`

    def section(self, source: str, note: str = "", *, as_published: bool = False) -> Self:
        """Return this page for a section with another source; `note` joins the source label.

        Say `as_published` only if the section ignores the page's parameters and always runs
        the published analysis in full.
        """
        if as_published:
            return replace(
                self, source=source, note=note, scale="paper", departures=[], fewer_resamples=False
            )
        return replace(self, source=source, note=note)

    def sample(self, n_subjects: int | Sequence[Any], *, paper: int, group: str = "") -> None:
        """Say how many subjects were analysed. Any other number than the paper's is a departure.

        Given the people in place of their number, it also says what was read from a user's files.
        """
        people = n_subjects if isinstance(n_subjects, Sequence) else []
        n_subjects = len(people) if isinstance(n_subjects, Sequence) else n_subjects
        kind = "subjects"
        if self.source == "user":
            kind = f"{'subject' if n_subjects == 1 else 'subjects'} in your files"
        if self.labelled_source in ("simulated", REHEARSAL):
            kind = "simulated subjects"
        words = f"{n_subjects} {kind} (the paper has {paper})"
        if group:
            words = f"{group}: {words}"
        self._check()
        if UNCOUNTED in self.departures:
            self.departures.remove(UNCOUNTED)
        if n_subjects != paper:
            self.departures.append(words)
            self._group_of_departure[words] = group
        emit({"text/markdown": f"*{words}.*", "text/plain": f"*{words}.*"})
        if self._new_study and (account := getattr(people, "account", None)):
            self._new_study.describe(people, account)

    def delays(
        self, given: tuple[float, float] | None, paper: Mapping[int, tuple[float, float]]
    ) -> dict[int, tuple[float, float]]:
        """Return each experiment's delay: the one `given`, else that in `reading`, else `paper`'s.

        This is for pages with several experiments. On others, `start` fills in `delay`.
        """
        in_reading = self._new_study.delays if self._new_study else {}
        delays = {}
        for experiment, published in paper.items():
            delays[experiment] = first, last = given or in_reading.get(experiment, published)
            check_delay(delays[experiment])
            if not given and (first, last) != published:
                words = f"The delay of experiment {experiment} is {first:g} to {last:g} s"
                self.departures.append(words)
                self.notice(f"{words}, and the paper's is {published[0]:g} to {published[1]:g} s.")
        return delays

    def needs_people(self, people: object, needs: str) -> None:
        """End the page here if `people` is false or empty, and say what it `needs`, as `has` does.

        That is no failure: papermill and the other pages go on.
        """
        if not people:
            self._warn(f"The page {self.name} has no results. It needs {needs}.")
            self.claims()
            _end_page()

    def overridden(self, line: str) -> None:
        """Show and record the user's overrides of the archive's layout. `start` calls this."""
        text = f"The loader was given this override: {line}"
        html = markup.block("claims", markup.paragraph(text, kind="caption"))
        emit({"text/html": html, "text/plain": text}, {"overrides": [{"override": line}]})

    def fetched(self, name: str) -> bool:
        """Say whether a small data set is here. If not, show how to get it, once."""
        entry = registry.dataset(name)
        if entry.is_fetched():
            return True
        if name not in self._missing:
            self._missing.add(name)
            self.notice(
                f"This section needs the data set `{name}` ({readable_size(entry.size)}). "
                f"{entry.damage}{entry.instruction} Then run this page again."
            )
        return False

    def needs(self, *names: str) -> None:
        """End the page here, with the command that fetches them, unless these data sets are here.

        That is no failure: papermill and the build go on, and the ledger lists what is missing.
        """
        absent = [entry for entry in map(registry.dataset, names) if not entry.is_fetched()]
        if not absent:
            return
        size = readable_size(sum(entry.size for entry in absent))
        command = " ".join(["wmrep fetch", *(entry.name for entry in absent)])
        text = (
            f"This page has no results, because its data ({size}) have not been fetched. "
            f"{''.join(entry.damage for entry in absent)}Run `make data` in a clone, or "
            f"`{command}`. Then build or run the page again."
        )
        missing = [{"data": entry.name} for entry in absent]
        emit({"text/html": markup.notice(text), "text/plain": text}, {"missing": missing})
        _end_page()

    def _findings(self) -> dict[str, Finding]:
        return read_findings(self.name.split("/")[0])

    def _statement(self, finding_id: str) -> str:
        """Return a finding's statement, or nothing if the paper has no findings at all."""
        findings = self._findings()
        if findings and finding_id not in findings:
            raise unknown_name(f"finding of {self.name}", finding_id, findings)
        return findings[finding_id].statement if findings else ""

    def evidence(self, finding_id: str, says: str, summary: str, *, data: str, limit: str) -> None:
        """Show and record a result on real data that bears on a finding without deciding it.

        Parameters
        ----------
        finding_id : str
            A finding in `data_registry/findings/`.
        says : "agrees", "disagrees" or "unclear"
            Work it out from the result, so that it stays true when a parameter changes.
        summary : str
            The result in a sentence or two of plain text that can stand alone on the first page.
        data : str
            What it was computed on, such as "20 people of another study".
        limit : str
            What the result cannot show.
        """
        self._check()
        one_of("says", says, SAYS)
        if self.labelled_source not in REAL_SOURCES:
            raise InputError(
                f"A result with the source {self.labelled_source!r} is no evidence on a paper. "
                "Record it from a page or section whose source is one of "
                f"{', '.join(REAL_SOURCES)}, or use page.simulation."
            )
        row = {"finding": finding_id, "source": self.source, "says": says, "summary": summary}
        row |= {"data": data, "limit": limit, "anchor": markup.anchor(finding_id, summary)}
        html = markup.evidence_box(self._statement(finding_id), row)
        emit({"text/html": html, "text/plain": f"{says}: {summary} {limit}"}, {"evidence": [row]})

    def simulation(self, finding_id: str, summary: str) -> None:
        """Show and record what a simulation teaches about the method behind a finding.

        `summary` is plain text that can stand alone on the first page. It is never evidence.
        """
        self._check()
        one_of("the source of a simulation", self.source, ("simulated", "model"))
        row = {"finding": finding_id, "source": self.source, "summary": summary}
        row["anchor"] = markup.anchor(finding_id, summary)
        html = markup.simulation_box(self._statement(finding_id), summary, row["anchor"])
        emit({"text/html": html, "text/plain": summary}, {"simulations": [row]})

    def _record(self, claim_id: str, mc_error: float = 0.0, **result: Any) -> None:
        self._check()
        claim = self._claim(claim_id)
        described = ("id", "figure", "published", "unit", "statement", "place", "reason")
        self._recorded[claim_id] = {
            **{name: getattr(claim, name) for name in described},
            "criterion": NO_CRITERION if self.source == "user" else claim.criterion(mc_error),
            "source": self.labelled_source,
            "scale": self.scale,
            **result,
        }

    def _departures_for(self, claim: Claim) -> list[str]:
        """Return the departures but those that concern only another group than the claim's."""
        if not claim.group:
            return self.departures
        groups = self._group_of_departure
        return [words for words in self.departures if groups.get(words, "") in ("", claim.group)]

    def claim(self, claim_id: str, value: Any, *, mc_error: float | None = None) -> None:
        """Record the value that this run gives for a claim.

        `mc_error` is the Monte Carlo standard error of `value`, or 0 if no resampling enters
        it. A run with fewer resamples than the paper's gives no verdict without it.
        """
        number = float(value)
        self._compare_again()
        as_published = not (
            self._departures_for(self._claim(claim_id))
            or (self.fewer_resamples and mc_error is None)
            or (self._study and self._study.retracted)
        )
        error = float(mc_error or 0)
        verdict = self._claim(claim_id).verdict(number, self.source, as_published, error)
        finite = number if math.isfinite(number) else None
        outcome = {"verdict": verdict}
        if self.labelled_source == REHEARSAL:
            outcome = {"verdict": "illustrated", "rehearsed": verdict}
        self._record(claim_id, error, value=finite, **outcome, mc_error_of_value=error)

    def claim_either(
        self, claim_id: str, readings: Mapping[str, Any], *, mc_error: float | None = None
    ) -> None:
        """Record a claim for which the paper leaves a choice open.

        `readings` gives the value under each way to read the paper, by a short name such as "all
        trials". The first that meets the criterion is recorded, with its name. If none does, it is
        the first that is too close to call, or else the first of all.
        """
        if not readings:
            raise InputError(f"Give at least one reading of {claim_id}.")
        claim, error = self._claim(claim_id), float(mc_error or 0)
        order = ("replicated", TOO_CLOSE, "differs")
        chosen = min(readings, key=lambda x: order.index(claim.judge(float(readings[x]), error)))
        self.claim(claim_id, readings[chosen], mc_error=mc_error)
        self._recorded[claim_id]["reading"] = chosen

    def claim_all(self, estimates: Mapping[str, Estimate], missing: str = "other data") -> None:
        """Record an `Estimate` for each claim, by its id. One with no value lacks the `missing`."""
        for claim_id, estimate in estimates.items():
            if not estimate.readings:
                self.not_run(claim_id, missing)
            elif estimate.names:
                readings = dict(zip(estimate.names, estimate.readings, strict=True))
                self.claim_either(claim_id, readings, mc_error=estimate.mc_error)
            else:
                self.claim(claim_id, estimate.value, mc_error=estimate.mc_error)

    def not_run(self, claim_id: str, missing: str) -> None:
        """Record that a claim could not be computed, and which data are `missing`."""
        self._record(claim_id, value=None, verdict="not run", missing=missing)

    def estimate(
        self,
        estimate_id: str,
        value: float,
        interval: tuple[float, float] | None = None,
        *,
        statement: str,
        unit: str = "",
        p: float | None = None,
        n: int | None = None,
        against: float | None = 0.0,
    ) -> None:
        """Record a main effect that no paper published. `claims` shows it, and a sweep draws it.

        Parameters
        ----------
        estimate_id, statement : str
            A short name, and plain text that says what is measured. Keep parameters' values out
            of both, since a sweep matches its runs by them.
        value : float
            The estimate, in `unit`. NaN stands for none.
        interval : (float, float), optional
            Its confidence interval.
        p, n : optional
            The p-value of its test, and the number of people.
        against : float, optional
            The value that means no effect, or None if there is none, as for an SD.
        """
        self._check()
        low, high = (None, None) if interval is None else interval
        numbers = {"value": value, "interval_low": low, "interval_high": high}
        numbers |= {"null_value": against, "p_of_value": p}
        row: dict[str, Any] = {
            name: float(x) if x is not None and math.isfinite(x) else None
            for name, x in numbers.items()
        }
        row |= {"id": estimate_id, "statement": statement, "unit": unit, "scale": self.scale}
        row |= {"n_of_value": None if n is None else int(n), "source": self.labelled_source}
        self._estimates[estimate_id] = row

    def _show_estimates(self) -> None:
        rows = list(self._estimates.values())
        columns = {"statement": "Effect", "value": "Estimate", "interval_low": "From"}
        columns |= {"interval_high": "To", "unit": "Unit", "n_of_value": "People"}
        cells = [[row[name] for name in columns] for row in rows]
        table = markup.table(list(columns.values()), cells, source_label(self.labelled_source))
        html = markup.block("claims", markup.fold("The main effects, which a sweep follows", table))
        text = "\n".join(f"{row['id']}: {row['value']}" for row in rows)
        emit({"text/html": html, "text/plain": text}, {"estimates": rows})

    def claims(self) -> None:
        """Show the claims, those that decide a finding first. Each required one needs a value."""
        self._check()
        if self._estimates:
            self._show_estimates()
        if not self.registered:  # a report, which tests no paper
            return
        absent = [claim for claim in self.registered.values() if claim.id not in self._recorded]
        is_users = self.source == "user"  # their files need not hold all that the paper had
        may_lack = is_users or self._lacks_a_panel
        if forgotten := [claim.id for claim in absent if claim.is_required and not may_lack]:
            raise OutOfDate(
                f"{self.name} has no value for {', '.join(forgotten)}, so run the cell with "
                "start() again, and then all cells below it (or, if you are writing this "
                "notebook, call page.claim or page.not_run for each)."
            )
        for claim in absent:
            if not claim.retired:
                self.not_run(claim.id, "other data" if may_lack else "a cell that computes it")
        rows = [self._recorded[name] for name in self.registered if name in self._recorded]
        text = "\n".join(f"{row['id']}: {row['value']} ({row['verdict']})" for row in rows)
        deciding = {finding.statement: finding.claims for finding in self._findings().values()}
        html = markup.key_claims_first(rows, deciding)
        if is_users:
            words = (
                "A verdict says whether the authors' own data give the published numbers. This "
                "run on your data (source: user) gives none, and changes no finding's status."
            )
            numbers = markup.fold(
                "Your numbers beside the published ones", markup.claims_table(rows)
            )
            html = markup.block("claims", markup.paragraph(words), numbers)
        emit({"text/html": html, "text/plain": text}, {"claims": rows})
        if self.departures and self.source in DECIDING_SOURCES:
            self.notice(
                f"No verdict where the run departs from the paper: {'; '.join(self.departures)}."
            )
