import mne
import numpy as np
import pytest

from tests.io.epochs.toolbox_files import (
    SITES,
    cell,
    eeglab_fields,
    fieldtrip_fields,
    load_one,
    mne_epochs,
    noise,
    save_fif,
    save_mat,
)
from wmrep import DataWarning
from wmrep.io._epochs.channels import is_not_brain
from wmrep.io._epochs.recordings import read_stored
from wmrep.io._matlab.fieldtrip import read_fieldtrip

pytestmark = pytest.mark.filterwarnings("error::wmrep.DataWarning")
OTHERS = (
    "LO1 LO2 IO1 IO2 SO1 IO LOC ROC LHE RHE VEOGL HEL L-AREA R_AREA L-GAZE-X TIME INPUT L-Dia-X "
    "R-POR-Y L_VEL_X RES_X xpos_left Blink StimTrak UADC001 LCanthus EEG_LO1-REF"
)


@pytest.mark.parametrize("name", OTHERS.split())
def test_usual_names_of_other_signals(name):
    assert is_not_brain(name, "eeg")


def test_no_electrode_of_any_cap_is_taken_for_another_signal():
    caps = [name for name in mne.channels.get_builtin_montages() if "artinis" not in name]
    names = {n for cap in caps for n in mne.channels.make_standard_montage(cap).ch_names}
    assert len(names) > 500
    assert [name for name in [*names, "OL", "OR"] if is_not_brain(name, "eeg")] == []
    assert not is_not_brain("LO1", "seeg")


def test_the_files_own_types_count_unless_channels_are_named(tmp_path):
    chanlocs = [{"labels": name, "type": "EYE" if name == "Oz" else "EEG"} for name in SITES]
    events = [[{"ms": 0.0, "type": "x", "angle": 10.0}]] * 2
    path = save_mat(tmp_path / "sub-01_eeg.set", eeglab_fields(noise(2), events, chanlocs))
    assert load_one(path)[1].left_out == ["Oz"]
    assert load_one(path, channels=["Oz"])[1].channels == ["Oz"]
    listed = "name\ttype\tstatus\nFz\tVEOG\tgood\nCz\tEEG\tbad\n"
    (tmp_path / "sub-01_channels.tsv").write_text(listed)
    with pytest.warns(DataWarning, match="calls them bad: Cz"):
        assert load_one(path)[1].channels == ["Cz", "Pz"]


@pytest.mark.parametrize(("name", "scale"), [("Ext1", 1), ("O1", 1000)])
def test_a_channel_unlike_the_others_is_used_but_doubted(tmp_path, name, scale):
    data = noise(2, 5)
    data[:, 4] *= scale
    path = save_fif(tmp_path / "s-epo.fif", mne_epochs(data, [*SITES, name], angle=[10, 20]))
    with pytest.warns(DataWarning, match=f"{name}.*`exclude`"):
        assert name in load_one(path)[1].channels
    assert load_one(path, exclude=[name])[1].channels == SITES


@pytest.mark.parametrize("kind", ["eeg", "mag"])
def test_bids_types(kind):
    brain = "EEG REF ECOG SEEG DBS MEGMAG MEGGRADAXIAL MEGGRADPLANAR MEGOTHER"
    others = (
        "VEOG HEOG EOG ECG EMG TRIG AUDIO PD EYEGAZE PUPIL MISC SYSCLOCK ADC DAC HLU FITERR OTHER "
        "TEMP GSR PPG RESP MEGREFMAG MEGREFGRADAXIAL MEGREFGRADPLANAR"
    )
    assert [
        word for word in f"{brain} {others}".split() if not is_not_brain("A1", kind, word)
    ] == brain.split()
    assert not is_not_brain("Temp1", kind)  # a temporal site


KINDS = ["megmag", "megplanar", "megplanar", "refmag"]
LOST = {"label": cell(SITES), "chantype": cell(["unknown", "meg", "unknown", "refmag"])}


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        (
            {"grad": LOST | {"labelold": cell(SITES[::-1]), "chantypeold": cell(KINDS[::-1])}},
            "mag grad grad misc",
        ),
        (
            {"grad": LOST, "hdr": {"label": cell(SITES), "chantype": cell(KINDS)}},
            "mag grad grad misc",
        ),
        ({"grad": LOST}, "mag mag mag misc"),
        ({"grad": LOST | {"chantype": cell(["megmag", *["unknown"] * 3])}}, "mag misc misc misc"),
    ],
    ids=["old types", "header", "neither", "combined planar"],
)
def test_fieldtrips_sensors_keep_their_types_after_ica(tmp_path, fields, expected):
    path = save_mat(tmp_path / "a.mat", fieldtrip_fields(noise(2), **fields))
    assert read_stored(path).epochs.get_channel_types() == expected.split()


@pytest.mark.parametrize("blurred", [np.nan, 1.0])
def test_fieldtrips_sensors_keep_their_places_after_ica(tmp_path, blurred):
    true = np.arange(12.0).reshape(4, 3)
    grad = LOST | dict.fromkeys(["chanpos", "chanori"], np.full((4, 3), blurred))
    grad |= {"labelold": cell(SITES[::-1]), "chanposold": true[::-1], "chanoriold": -true[::-1]}
    grad |= {"unit": "cm", "coordsys": "neuromag"}
    path = save_mat(tmp_path / "a.mat", fieldtrip_fields(noise(2), grad=grad))
    labels, positions, normals = read_fieldtrip(path)[0].sensors()
    assert (labels, normals.tolist()) == (SITES, (-true).tolist())
    for found in (
        positions,
        np.array([c["loc"][:3] for c in read_stored(path).epochs.info["chs"]]),
    ):
        assert found == pytest.approx(true / 100)
