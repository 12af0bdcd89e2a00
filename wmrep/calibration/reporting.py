"""The figures, tables and folds of the calibration page."""

import numpy as np
import pandas as pd
from IPython.display import HTML, display
from matplotlib.axes import Axes

from wmrep.calibration._tables import MAX_PASSED, MIN_REPLICATED
from wmrep.report import _markup as markup
from wmrep.report import style

__all__ = [
    "draw_false_alarms", "draw_rates", "miss_in_words", "rates_table", "show_false_alarms",
    "show_methods",
]  # fmt: skip


def _short_names(findings: pd.DataFrame) -> list[str]:
    return [
        f"{paper.split()[0]}: {finding.replace('-', ' ')}"
        for paper, finding in zip(findings["paper"], findings["finding"], strict=True)
    ]


def draw_rates(
    ax: Axes, findings: pd.DataFrame, rate: str, target: float, missed: pd.Series
) -> None:
    """Draw one `rate` of each finding with its interval, and mark those that `missed`."""
    places = np.arange(len(findings))
    for chosen, colour, marker in ((~missed, style.BLUE, "o"), (missed, style.RED, "X")):
        rows = findings[chosen]
        ax.hlines(places[chosen], rows[f"{rate}_low"], rows[f"{rate}_high"], color=colour)
        ax.plot(rows[rate], places[chosen], marker, color=colour, markersize=5)
    ax.axvline(target, color=style.BLACK, ls=":")
    ax.set_yticks(places, _short_names(findings), size=8)
    ax.set_ylim(len(findings) - 0.5, -0.5)
    ax.margins(x=0.05)
    ax.grid(axis="y", lw=0.3)


def _with_interval(finding: pd.Series, rate: str) -> str:
    if np.isnan(finding[rate]):
        return "no study"
    return f"{finding[rate]:.1f}% ({finding[f'{rate}_low']:.1f} to {finding[f'{rate}_high']:.1f})"


def rates_table(findings: pd.DataFrame) -> pd.DataFrame:
    """Return the rates and counts of each finding, worded for a reader."""
    rows = []
    for name, (_, finding) in zip(_short_names(findings), findings.iterrows(), strict=True):
        replicated = f"{finding['n_replicated']} of {finding['n_published']}"
        passed = f"{finding['n_passed']} of {finding['n_untrue']}"
        rows.append(
            {
                "Finding": name,
                "First analyses that show it": f"{finding['n_published']} of {finding['n_true']}",
                "Reruns that replicate": f"{replicated}: {_with_interval(finding, 'replicated')}",
                "Untrue, but passed": f"{passed}: {_with_interval(finding, 'passed')}",
            }
        )
    return pd.DataFrame(rows)


def miss_in_words(finding: pd.Series) -> str:
    """Say which target a finding's criteria miss, and why if that is known."""
    words = [f"{finding['paper']}: “{finding['statement']}”"]
    if not finding["n_published"]:
        words.append("No first analysis showed this finding, so its reruns could not be counted.")
    elif finding["replicated"] < MIN_REPLICATED:
        words.append(
            f"Only {finding['replicated']:.1f}% of correct reruns replicate it, where the target "
            f"is {MIN_REPLICATED}%. So a verdict of “differs” should be read with care."
        )
    if finding["passed"] > MAX_PASSED:
        words.append(
            f"{finding['passed']:.1f}% of the studies in which it is untrue pass, where the target "
            f"is {MAX_PASSED}%."
        )
    return " ".join([*words, finding["if_missed"]]).strip()


def _origin(run: pd.Series) -> markup.Html:
    return markup.notice(f"Made by `{run['command']}`, with wmrep {run['version']}.")


def show_methods(findings: pd.DataFrame) -> None:
    """Show a fold for each paper, with what was simulated for its findings and by which command."""
    folds = []
    for paper, rows in findings.groupby("paper", sort=False):
        parts = []
        for name, (_, finding) in zip(_short_names(rows), rows.iterrows(), strict=True):
            parts += [
                markup.paragraph(markup.strong(f"{name}."), finding["statement"]),
                markup.paragraph("When it is true:", finding["when_true"], kind="limit"),
                markup.paragraph("When it is untrue:", finding["when_untrue"], kind="limit"),
                markup.paragraph("What was thinned:", finding["thinned"], kind="limit"),
                _origin(finding),
            ]
        folds.append(markup.fold(f"{paper}: what was simulated and thinned", *parts))
    display(HTML(markup.block("claims", *folds)))


def draw_false_alarms(ax: Axes, rates: pd.DataFrame, alpha: float) -> None:
    """Draw each test's rate of false alarms with its interval, in its chapter's colour."""
    for index, (chapter, rows) in enumerate(rates.groupby(level="Chapter", sort=False)):
        colour = style.COLOURS[index % len(style.COLOURS)]
        places = rates.index.get_indexer(rows.index)
        ax.hlines(places, rows["low"], rows["high"], color=colour)
        ax.plot(rows["rate"], places, "o", color=colour, label=chapter, ms=4, clip_on=False)
    ax.axvline(100 * alpha, color=style.BLACK, ls=":")
    ax.set_yticks(range(len(rates)), rates.index.get_level_values("Test"), size=8)
    ax.set(xlabel="False alarms (% of studies)", xlim=0, ylim=(len(rates), -1))


def show_false_alarms(rates: pd.DataFrame) -> None:
    """Show the rates of false alarms as a folded table, and the commands of the stored runs."""
    rows = [
        [*names, row["n_studies"], f"{row['rate']:.1f}% ({row['low']:.1f} to {row['high']:.1f})"]
        for names, row in zip(rates.index, rates.to_dict("records"), strict=True)
    ]
    header = ["Chapter", "Test", "Studies", "False alarms (95% interval)"]
    table = markup.table(header, rows, style.source_label("simulated"))
    folds = [markup.fold("The same rates as a table", table)]
    runs = rates[rates["command"] != ""].drop_duplicates("command")
    if len(runs):
        origins = [_origin(run) for _, run in runs.iterrows()]
        folds.append(markup.fold("How the stored runs were made", *origins))
    display(HTML(markup.block("claims", *folds)))
