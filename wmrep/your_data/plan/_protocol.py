"""The two files to register: a protocol in words, and the parameters that freeze the analysis."""

import json
from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from wmrep import __version__
from wmrep._parameters import OF_THE_FILES, OF_THE_GENERATOR
from wmrep.compute._files import write_whole
from wmrep.compute._package_code import package_digest, versions
from wmrep.compute._progress import announce
from wmrep.data import _registry as registry
from wmrep.report._effects import findings_about_people, read_effects

RULES = """Each key effect is one number for each person. It is summed up as Cohen's dz, with its \
exact 95% interval. Its bound is the dz that the original had a one in three chance to detect.

- It is **found again** if a two-sided t test gives p < {alpha:g}, in the paper's direction.
- Otherwise it is **not found** if a one-sided test at {alpha:g} shows it to be smaller than its \
bound, and **inconclusive** if not.
- An effect that the paper calls absent is **found again** only if two one-sided tests at \
{alpha:g} put it within its bound on both sides. Otherwise it is **not found** if a two-sided t \
test gives p < {alpha:g}, and **inconclusive** if not.
- A finding is found again if all its key effects are, and not found if one of them is."""


def frozen_parameters(
    study: str,
    notebooks: Mapping[str, Mapping[str, Any]],
    n: int,
    alpha: float,
    delay: tuple[float, float] | None = None,
) -> str:
    """Return the parameter file of a protocol, as JSON.

    Parameters
    ----------
    study : str
        The paper.
    notebooks : dict
        Each notebook's parameters at the paper's scale, by its name.
    n : int
        The planned number of people.
    alpha : float
        The level of the key effects' tests.
    delay : (float, float), optional
        The delay of the first experiment in seconds. Default: the paper's.
    """
    left_out = (*OF_THE_FILES, *OF_THE_GENERATOR, "delay")
    content = {
        "format": 1,
        "study": study,
        "n": n,
        "alpha": alpha,
        "delay": delay
        or next((own["delay"] for own in notebooks.values() if own.get("delay")), None),
        "notebooks": {
            notebook: {name: value for name, value in own.items() if name not in left_out}
            for notebook, own in notebooks.items()
        },
        "versions": {"wmrep": __version__, **versions()},
        "code": package_digest(),
    }
    return json.dumps(content, indent=1, default=list) + "\n"


def write_beside_earlier(path: Path, text: str) -> None:
    """Write a file to register. A different one of that name may be edited, so it is kept too."""
    if path.is_file() and path.read_bytes() != text.encode():
        copies = (path.with_stem(f"{path.stem}.earlier-{k}") for k in count(1))
        kept = path.rename(next(copy for copy in copies if not copy.exists()))
        announce(f"{path.name} was there already, and is now {kept.name}.")
    write_whole(path, text)


def _listed(sentences: Iterable[str]) -> str:
    return "\n".join(f"- {sentence}" for sentence in sentences)


def _key_effects(study: str, plan: pd.DataFrame) -> list[str]:
    parts, effects = [], read_effects(study)
    for finding, rows in plan.groupby("finding", sort=False):
        parts.append(f"**{findings_about_people(study)[str(finding)]}**")
        lines = []
        for row in rows.to_dict("records"):
            effect = effects[row["id"]]
            expected = f"{effect.direction} {effect.against:g}"
            if effect.direction == "absent":
                expected = f"equivalent to {effect.against:g}"
            lines.append(
                f"`{effect.id}`: {effect.measure}. It should be {expected}, and "
                f"its bound is dz = {effect.bound:.2f}. {effect.size_from} We plan for dz = "
                f"{row['effect']:.2f}, {row['planned_for']}, which needs {row['n']} people."
            )
        parts.append(_listed(lines))
    return parts


def protocol_text(plan: pd.DataFrame, frozen: str) -> str:
    """Return a protocol to register, in Markdown.

    Parameters
    ----------
    plan : pandas.DataFrame
        One paper's `sample_sizes`.
    frozen : str
        Its `frozen_parameters`.
    """
    settings, power = json.loads(frozen), plan["power"].iloc[0]
    study, n = settings["study"], settings["n"]
    paper, facts = registry.study(study), registry.read_own_or_packaged(f"protocols/{study}")
    assert paper is not None
    weak = plan["id"][(plan["n"] > n).fillna(True)]
    reach = f"That gives every key effect a power of at least {power:.0%}."
    if len(weak):
        reach = f"That gives less than {power:.0%} power for `{'`, `'.join(weak)}`."
    timing = []
    if settings["delay"]:
        timing = ["In this study the delay runs from {:g} to {:g} s.".format(*settings["delay"])]
    parts = [
        f"# Protocol: a replication of {paper.label}",
        f"The original is *{paper.title}* (doi {paper.doi})."
        + " It is retracted." * paper.retracted,
        "This draft was written by wmrep from the paper's methods. Add your own recruitment, "
        "equipment and cleaning, and state where your task differs, before you register it.",
        "## Sample",
        f"We will analyse {n} people, after exclusions, and will not look at the key effects "
        f"before that. {reach} Power is for each key effect alone, so the chance that all of a "
        "finding's succeed together can be lower.",
        "## Task",
        _listed([*facts["task"], *timing]),
        "## Exclusions",
        _listed([*facts["exclusions"], "These steps are taken before wmrep reads the files."]),
        "## Data",
        facts["signals"]["text"],
        _listed(f"`{name}`: {meaning}" for name, meaning in facts["columns"].items()),
        "## Pipeline",
        _listed(facts["pipeline"]),
        "## Assumptions",
        _listed(facts["assumptions"]),
        "## Key effects",
        *_key_effects(study, plan),
        "## Rules",
        RULES.format(alpha=settings["alpha"]),
        "## The frozen analysis",
        f"The file `{study}_parameters.json` holds every parameter of the analysis, for wmrep "
        f"{__version__}. This command runs it, and each page says where it departs from that file:",
        f'```\nwmrep replicate {study} --data "FILES" --reading READING.toml '
        f"-f {study}_parameters.json\n```",
    ]
    return "\n\n".join(parts) + "\n"
