"""From MNE source estimates to sub-region time courses, through MNE's label functions."""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import add
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wmrep.core._checks import one_of
from wmrep.core._errors import InputError
from wmrep.studies.mamashli2021 import design


def sub_region_labels(
    subject: str, subjects_dir: Path, regions: Sequence[str] = tuple(design.N_SUB_REGIONS)
) -> list[mne.Label]:
    """Cut a FreeSurfer subject's Desikan regions into as many parts as the authors had.

    MNE slices each region along its long axis. The authors' own label files are not public, so
    the parts differ from theirs.
    """
    atlas = mne.read_labels_from_annot(subject, "aparc", subjects_dir=subjects_dir, verbose="error")
    by_name = {label.name: label for label in atlas}
    labels = []
    for region in regions:
        one_of("region", region, tuple(design.N_SUB_REGIONS))
        side, area = region.split()
        whole = reduce(add, (by_name[f"{name}-{side[0]}h"] for name in design.DESIKAN[area]))
        parts = mne.split_label(whole, design.N_SUB_REGIONS[region], subject, subjects_dir)
        for number, part in enumerate(parts, 1):
            part.name = f"{region} {number}"
        labels += parts
    return labels


def sub_region_epochs(
    estimates: Iterable[mne.SourceEstimate],
    labels: Sequence[mne.Label],
    source_space: mne.SourceSpaces,
    items: ArrayLike,
) -> mne.BaseEpochs:
    """Average each epoch's estimate within each label, with signs aligned by the surface normal.

    `estimates` have fixed orientation and may be a generator, as from `apply_inverse_epochs`.
    `items` is each epoch's sound: from 0 to 5 for `quarters`, or any labels for a file.
    """
    sounds = np.ravel(items)
    courses = []
    for estimate in estimates:
        courses.append(
            mne.extract_label_time_course(
                estimate, labels, source_space, mode="mean_flip", verbose="warning"
            )
        )
    if not courses or len(courses) != len(sounds):
        raise InputError(
            f"There are {len(courses)} source estimates and {len(sounds)} items. "
            "Give one item for each epoch that was kept."
        )
    return mne.EpochsArray(
        np.array(courses),
        mne.create_info([label.name for label in labels], estimate.sfreq, "misc"),
        tmin=estimate.tmin,
        metadata=pd.DataFrame({"item": sounds}),
        verbose="warning",
    )
