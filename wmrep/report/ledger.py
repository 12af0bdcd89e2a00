"""The ledger: every figure and claim of a build, gathered from the notebooks' outputs."""

from collections.abc import Container, Mapping
from typing import Any

from wmrep.core.errors import WmrepError
from wmrep.report.claims import read_claims

FORMAT = 1


def page_entries(name: str, notebook: Mapping[str, Any]) -> dict[str, list[dict[str, Any]]]:
    """Return the figures and claims that an executed notebook recorded."""
    place = {"study": name.split("/")[0], "page": f"notebooks/{name}.html"}
    entries: dict[str, list[dict[str, Any]]] = {"figures": [], "claims": []}
    for cell in notebook["cells"]:
        for output in cell.get("outputs", []):
            for kind, rows in output.get("metadata", {}).get("wmrep", {}).items():
                entries[kind] += [r for row in rows if (r := place | row) not in entries[kind]]
    return entries


def make_ledger(
    notebooks: Mapping[str, Mapping[str, Any]], must_be_complete: Container[str]
) -> dict[str, Any]:
    """Return the ledger of executed notebooks, given by name.

    Those in `must_be_complete` have to hold every claim that is registered for them today.
    """
    ledger: dict[str, Any] = {"format": FORMAT, "figures": [], "claims": []}
    for name, notebook in sorted(notebooks.items()):
        entries = page_entries(name, notebook)
        forgotten = read_claims(name).keys() - {claim["id"] for claim in entries["claims"]}
        if forgotten and name in must_be_complete:
            raise WmrepError(
                f"{name} did not record its claims {', '.join(sorted(forgotten))}. "
                "End the notebook with page.claims()."
            )
        ledger["figures"] += entries["figures"]
        ledger["claims"] += entries["claims"]
    return ledger
