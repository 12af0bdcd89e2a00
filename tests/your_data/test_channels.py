import mne
import pytest

from tests.your_data.toolbox_files import (
    SITES,
    eeglab_fields,
    load_one,
    mne_epochs,
    noise,
    save_fif,
    save_mat,
)
from wmrep import DataWarning
from wmrep.your_data.channels import is_not_brain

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
