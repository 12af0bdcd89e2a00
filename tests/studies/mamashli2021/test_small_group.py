import json

import pytest

from wmrep.publish import single
from wmrep.report.ledger import page_entries


@pytest.mark.slow
def test_subjects_whose_accuracies_tie_still_give_the_source_maps(tmp_path):
    name = "mamashli2021/figS6_S7_sources_behaviour"
    single.run(name, {"subjects": "[1, 2, 3, 4]", "effect_size": "20"}, tmp_path, 1)
    executed = json.loads(next(tmp_path.glob("*.ipynb")).read_bytes())
    claims = {claim["id"]: claim for claim in page_entries(name, executed)["claims"]}
    assert claims["time-course-encoding"]["value"] == 1 / 2**4  # no pattern of signs is rarer
