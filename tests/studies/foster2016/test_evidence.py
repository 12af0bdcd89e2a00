from tests.studies.pages import run_page

DATA = ("bender2025-reanalysis", "barbosa2020-spatial-estimation")


def test_the_page_gives_the_documented_results(fetched, tmp_path):
    fetched(*DATA)
    _, entries = run_page("foster2016/evidence", tmp_path)
    tracks, tasks, precise = entries["evidence"]
    assert [(row["source"], row["says"]) for row in entries["evidence"]] == [
        ("reanalysis", "agrees"),
        ("reanalysis", "agrees"),
        ("open", "agrees"),
    ]
    assert "100% of the delay" in tracks["summary"] and "28 of 30" in tracks["summary"]
    assert "95% of the time" in tasks["summary"]
    assert "0.4% are guesses" in precise["summary"]


def test_without_its_data_the_page_gives_the_command_and_no_evidence(fetched, tmp_path):
    fetched(DATA[0])
    outputs, entries = run_page("foster2016/evidence", tmp_path)
    (notice,) = outputs
    assert f"`wmrep fetch {DATA[1]}`" in "".join(notice["data"]["text/plain"])
    assert [row["data"] for row in entries["missing"]] == [DATA[1]]
    assert not entries["evidence"] and not entries["figures"]
