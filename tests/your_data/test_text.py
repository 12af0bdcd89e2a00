import re

from wmrep.your_data import Opening, drawable


def test_plot_labels_are_text_that_the_font_can_draw():
    labels = drawable(["$a_b$", "a\tb", "重い", "x" * 99])
    assert labels == [r"\$a_b\$", "a b", "condition no. 3", "condition no. 4"]


def test_backticks_in_a_files_name_stay():
    opening = Opening()
    opening.read("It came from a `b` c.csv.")
    opening.assumed("The runs `a`.fif and x`y`z.fif were joined; `subject` changes that.")
    opening.warn("x`y`z.fif is short. Set `window`.")
    html = opening._content()["text/html"]
    assert "a `b` c.csv" in html and "`a`.fif" in html and html.count("x`y`z.fif") == 2
    assert re.findall("<code>(.*?)</code>", html) == ["window", "subject"]
