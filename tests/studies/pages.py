import json

from wmrep.publish import single
from wmrep.report.ledger import page_entries


def run_on_archive(name, folder, **parameters):
    """Run a page on the files in the data folder, and return its figures and claims."""
    single.run(name, {"source": "archive", **parameters}, folder, 1)
    executed = json.loads((folder / f"{name.split('/')[1]}.ipynb").read_bytes())
    outputs = [output for cell in executed["cells"] for output in cell.get("outputs", [])]
    assert not [output for output in outputs if output["output_type"] == "stream"]  # no warnings
    entries = page_entries(name, executed)
    return entries["figures"], entries["claims"]
