import re

import pytest

from tests.studies.pages import run_page


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_quick_scale_shows_both_artifacts_with_other_seeds(tmp_path, seed):
    outputs, entries = run_page("pagnotta2024/how_far", tmp_path, seed=str(seed))
    text = "\n".join("".join(output.get("data", {}).get("text/plain", "")) for output in outputs)

    unmatched, matched = (int(low) for low in re.findall(r"46 against .* (\d+)% to", text))
    assert matched <= 5 < unmatched  # the lower ends of the false-positive rates' intervals
    biases = re.findall(r"FSV, HP against swap\D*([+-]0\.\d+)", text)
    unmatched, matched = map(float, biases)
    assert unmatched < -2 * abs(matched)  # the fewer HP trials look less variable
    assert re.search(r"Both phase measures differ significantly at [1-3] of the 3", text)
    assert [row["finding"] for row in entries["simulations"]] == ["frequency-varies", "controls"]
