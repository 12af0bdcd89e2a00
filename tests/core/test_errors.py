from wmrep.core._errors import unknown_name


def test_no_name_is_suggested_unless_it_is_near():
    assert str(unknown_name("band", "xyz", ["beta"])) == "Unknown band 'xyz'. Choose from: beta."
    assert str(unknown_name("band", "xyz", [])) == "Unknown band 'xyz'. Choose from: none."
