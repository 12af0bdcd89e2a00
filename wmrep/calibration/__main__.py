"""`python -m wmrep.calibration`: make the stored runs of the calibration pages again."""

import sys
from typing import Annotated

import typer

from wmrep.calibration import _criteria as criteria
from wmrep.calibration import _false_alarms as false_alarms
from wmrep.calibration import _power
from wmrep.calibration._finding_rates import count
from wmrep.core._errors import WmrepError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
NumberOfStudies = Annotated[int, typer.Option(min=1, help="The number of simulated studies.")]
Seed = Annotated[int, typer.Option(min=0, help="The seed of all random steps.")]


@app.command("false-alarms")
def measure_false_alarms(part: str, studies: NumberOfStudies = 400, seed: Seed = 0) -> None:
    """Store the p-values of one part's tests in studies without an effect."""
    print(false_alarms.measure(part, seed, studies))


@app.command("criteria")
def measure_criteria(
    study: str,
    findings: Annotated[list[str] | None, typer.Argument(help="Default: all.")] = None,
    studies: NumberOfStudies = 400,
    seed: Seed = 0,
) -> None:
    """Store the simulated studies that measure the criteria of a paper's findings."""
    for finding in findings or criteria.experiments(study):
        print(criteria.measure(study, finding, seed, studies))
        if run := criteria.read(study, finding):
            print(count(criteria.deciding_claims(study, finding), run["studies"]))


@app.command("power")
def measure_power(
    study: str,
    people: Annotated[int, typer.Option(min=10, help="The number of simulated people.")] = 1000,
    seed: Seed = 0,
) -> None:
    """Store how a paper's main key effect depends on the number of trials."""
    print(_power.measure(study, seed, people))


if __name__ == "__main__":
    try:
        app()
    except WmrepError as error:
        sys.exit(f"Error: {error}")
