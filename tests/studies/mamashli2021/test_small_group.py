import pytest

from tests.studies.pages import run_page


@pytest.mark.slow
def test_subjects_whose_accuracies_tie_still_give_the_source_maps(tmp_path):
    name = "mamashli2021/figS6_S7_sources_behaviour"
    _, entries = run_page(name, tmp_path, subjects="[1, 2, 3, 4]", effect_size="20")
    claims = {claim["id"]: claim for claim in entries["claims"]}
    assert claims["time-course-encoding"]["value"] == 1 / 2**4  # no pattern of signs is rarer
