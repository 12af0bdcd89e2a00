"""Users' files into tables and Epochs."""

from typing import TYPE_CHECKING

from wmrep._fronts import offer_lazily

if TYPE_CHECKING:
    from wmrep.io._files import write_csv
    from wmrep.io._new_study.needs import Needs
    from wmrep.io._new_study.participant import Participant, Sample
    from wmrep.io._new_study.people import read_people
    from wmrep.io._tables.trials import read_trials

__all__ = ["Needs", "Participant", "Sample", "read_people", "read_trials", "write_csv"]
offer_lazily(__name__)
