import json

from wmrep.publish._run import single
from wmrep.report._ledger import page_entries


def run_page(name, folder, **parameters):
    """Run a page, and return its cells' outputs and its ledger entries."""
    single.run(name, parameters, folder, 1)
    executed = json.loads((folder / f"{name.split('/')[1]}.ipynb").read_bytes())
    outputs = [output for cell in executed["cells"] for output in cell.get("outputs", [])]
    return outputs, page_entries(name, executed)


def run_on_archive(name, folder, **parameters):
    """Run a page on the files in the data folder, and return its figures and claims."""
    outputs, entries = run_page(name, folder, source="archive", **parameters)
    assert not [output for output in outputs if output["output_type"] == "stream"]  # no warnings
    return entries["figures"], entries["claims"]
