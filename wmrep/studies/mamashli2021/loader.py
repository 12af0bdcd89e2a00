"""The authors' coherence, a MAT file for each case and quarter, and their stored accuracies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._errors import InputError, WmrepError
from wmrep.data import _stand_in as stand_in
from wmrep.data._archive import Archive
from wmrep.data._layout import FieldNotFound, Layout
from wmrep.data._registry import dataset
from wmrep.io._matlab.reader import describe, read_mat, strings
from wmrep.studies import _archive_checks as checks
from wmrep.studies._selection import choose_subjects
from wmrep.studies.mamashli2021 import design
from wmrep.studies.mamashli2021.design import Case, Patterns, Resolution

__all__ = ["ACCURACIES_DATASET", "ArchiveSubject", "has_data", "stored_accuracies", "stored_null"]


ACCURACIES_DATASET = "mamashli2021-power-decoding"
# The authors' repository once held iCoh_subROIs.zip. Any other may be large, so it comes second.
ZIP_FILES = ("*iCoh*.zip", "*.zip")
PARTS = {
    "Figure 3": design.cases(design.CONNECTIONS),
    "Figure 4": design.cases(design.OCCIPITAL),
    "Figure S1": design.cases(design.CONNECTIONS, ["encoding"]),
}


@dataclass(frozen=True)
class StoredFile:
    """One quarter of one case, for all subjects. A `rehearsal`'s archive is a known stand-in."""

    path: Path
    seed_first: bool
    rehearsal: bool = False


def _kept_rows(layout: Layout, n_rows: int, path: Path) -> Array:
    n = layout["expect.subjects"]
    extra = layout["expect.extra_rows"]
    rows = np.arange(n_rows)
    kept = rows if n_rows == n else rows[~np.isin(rows + 1, extra)]
    if len(kept) != n or n_rows not in (n, n + len(extra)):
        raise layout.problem(
            f"{path.name} has other subjects than the paper",
            expected=f"{n} or {n + len(extra)} rows",
            found=f"{n_rows} rows",
            key="expect.subjects",
            example=n_rows,
        )
    return kept


def _read(layout: Layout, case: Case, file: StoredFile) -> tuple[Array, list[str]]:
    """Return subjects x sounds x the seed's sub-regions x the target's, and the subjects' names."""
    variables = read_mat(file.path)
    if not file.rehearsal:
        stand_in.refuse_marked(variables, file.path)
    data = np.asarray(layout.field(variables, "fields.data", file.path))
    usable = data.dtype.kind == "f" and data.ndim == 4 and data.shape[1] == design.N_CLASSES
    rows = _kept_rows(layout, len(data), file.path) if usable else np.arange(0)
    if not usable or not (np.abs(data[rows]) <= 1).all():
        raise layout.problem(
            f"{file.path.name} holds no imaginary coherence",
            expected="subjects x 6 x sub-regions x sub-regions, from -1 to 1, with no NaN",
            found=describe(variables),
            key="fields.data",
            example="variable",
        )
    counts = tuple(design.N_SUB_REGIONS[region] for region in case.connection.regions)
    if not file.seed_first:
        counts = tuple(reversed(counts))
    if layout["expect.sub_regions"] and data.shape[2:] != counts:
        raise layout.problem(
            f"{file.path.name} has other sub-regions than the authors' code",
            expected="{} x {}".format(*counts),
            found="{} x {}".format(*data.shape[2:]),
            key="expect.sub_regions",
            example=False,
        )
    try:
        names = strings(layout.field(variables, "fields.subjects", file.path))
    except FieldNotFound:
        names = []
    # Exchanging two signals reverses the sign of their imaginary coherence.
    values = data[rows] if file.seed_first else -data[rows].swapaxes(2, 3)
    if len(names) != len(data):
        return values, []
    return values, [names[row] for row in rows]


@dataclass(frozen=True)
class ArchiveSubject:
    """A `design.Subject` whose number is its row among the 17."""

    number: int
    files: dict[Case, list[StoredFile]]
    layout: Layout

    def connectivity(self, cases: Sequence[Case], resolution: Resolution) -> Patterns:
        """Return the stored values. They have the authors' resolution, whatever is asked."""
        if resolution.follow != "code":
            raise InputError("The archive holds the code's bands and medians. Set follow to code.")
        patterns = {}
        known = {}
        for case in cases:
            if case not in self.files:
                raise InputError(f"{case} was not fetched. Name it in subjects(cases=...).")
            quarters = []
            for file in self.files[case]:
                values, names = _read(self.layout, case, file)
                quarters.append(values[self.number - 1].astype(float))
                if names:
                    known[names[self.number - 1]] = file.path.name
            if len({quarter.shape for quarter in quarters}) > 1:
                raise InputError(f"The quarters of {case} differ in shape. Get the files again.")
            patterns[case] = np.array(quarters)
        if len(known) > 1:
            raise self.layout.problem(
                f"row {self.number} is not the same person in all files",
                expected="one name",
                found=[f"{name} in {file}" for name, file in known.items()],
                key="fields.subjects",
                example=[],
            )
        return patterns


def _file_names(layout: Layout, case: Case, quarter: int) -> Iterator[tuple[str, bool]]:
    side, seed, target = case.connection
    ending = f"_{side[0]}h"
    seed_name = layout[f"regions.{seed}"] + ending
    target_name = layout[f"regions.{target}"] + ending
    parts = {
        "codes": layout[f"codes.{design.WINDOWS[case.window][0]}"],
        "band": layout[f"bands.{case.band.replace(' ', '_')}"],
        "window": layout[f"windows.{case.window}"],
        "quarter": str(quarter),
    }
    for first, second, seed_first in (
        (target_name, seed_name, False),
        (seed_name, target_name, True),
    ):
        for name in layout["files.name"]:
            for key, value in {**parts, "first": first, "second": second}.items():
                name = name.replace(f"{{{key}}}", value)
            yield name, seed_first


def _located(archive: Archive, cases: Sequence[Case]) -> dict[tuple[Case, int], tuple[str, bool]]:
    """Return the archive's name, and the order of regions, of each file that it has."""

    def search() -> dict[tuple[Case, int], tuple[str, bool]]:
        index: dict[str, list[str]] = {}
        for name in archive.names:
            index.setdefault(PurePosixPath(name).name.lower(), []).append(name)
        found = {}
        for case, quarter in _wanted(cases):
            for name, seed_first in _file_names(archive.layout, case, quarter):
                if copies := index.get(name.lower()):
                    if len(copies) > 1 and not archive.are_copies(copies):
                        raise InputError(f"{' and '.join(copies)} may differ. Keep only one.")
                    found[case, quarter] = copies[0], seed_first
                    break
        return found

    found = search()
    for pattern in ZIP_FILES:
        if len(found) < len(_wanted(cases)):
            archive.unpack([pattern])
            found = search()
    return found


def _wanted(cases: Sequence[Case]) -> list[tuple[Case, int]]:
    return [(case, quarter) for case in cases for quarter in range(1, design.N_QUARTERS + 1)]


def holds_any(archive: Archive, cases: Sequence[Case]) -> bool:
    """Say whether any file of `cases` is in the archive."""
    return bool(_located(archive, cases))


def has_data(source: str, cases: Sequence[Case]) -> bool:
    """Say whether `source` has any of `cases`. The deposit may hold Figure 3's files alone."""
    return source != "archive" or holds_any(Archive("mamashli2021"), cases)


def case_files(archive: Archive, cases: Sequence[Case]) -> dict[tuple[Case, int], tuple[str, bool]]:
    """Return the name and the order of regions of each case's four quarters. None may lack."""
    layout = archive.layout
    found = _located(archive, cases)
    missing = [key for key in _wanted(cases) if key not in found]
    if missing:
        raise layout.problem(
            f"{len(missing)} of {len(_wanted(cases))} files are missing. {archive.by_hand}",
            expected=[name for name, _ in _file_names(layout, *missing[0])],
            found=archive.names,
            key="files.name",
            example=layout["files.name"][0],
        )
    return found


def _stored_files(archive: Archive, cases: Sequence[Case]) -> dict[Case, list[StoredFile]]:
    """Fetch the four quarters of each case."""
    found, rehearsal = case_files(archive, cases), archive.is_stand_in
    paths = checks.fetch_files(archive, [name for name, _ in found.values()])
    files: dict[Case, list[StoredFile]] = {}
    for (case, _), (name, seed_first) in found.items():
        files.setdefault(case, []).append(StoredFile(paths[name], seed_first, rehearsal))
    return files


def archive_subjects(
    archive: Archive, cases: Sequence[Case], scale: str, numbers: Sequence[int] | None
) -> list[ArchiveSubject]:
    """Choose subjects, and fetch the files of `cases`, each of which holds everyone."""
    available = range(1, archive.layout["expect.subjects"] + 1)
    chosen = choose_subjects(available, numbers, scale, design.N_QUICK_SUBJECTS)
    files = _stored_files(archive, cases)
    return [ArchiveSubject(number, files, archive.layout) for number in chosen]


def report(archive: Archive) -> Iterator[str]:
    """Say, for `wmrep inspect`, which figures the files allow and what one of them holds."""
    for figure, cases in PARTS.items():
        found = _located(archive, cases)
        yield f"{figure}: {len(found)} of {len(_wanted(cases))} files"
        if not found and figure != "Figure 3":  # the others may not have been deposited
            continue
        try:
            people = archive_subjects(archive, cases, "paper", None)
            case = cases[0]
            shape = people[0].connectivity([case], Resolution())[case].shape
            yield f"    {len(people)} subjects; {case}: {' x '.join(map(str, shape))}"
        except WmrepError as error:
            yield checks.Trouble(error)


def _stored(name: str) -> Array:
    (path,) = dataset(ACCURACIES_DATASET).paths(name)
    return np.load(path, allow_pickle=False)


def stored_accuracies() -> Array:
    """Return the authors' accuracies in STC as 19 subjects x (no impulse, impulse) x bands."""
    # The names mislead: their code tags the trials WITH the sound as "silent".
    names = "power_decoding_accuracyimpulse_.npy", "power_decoding_accuracysilent_impuse_.npy"
    return np.stack([_stored(name).T for name in names], axis=1)


def stored_null() -> Array:
    """Return the authors' group means with shuffled labels, after the impulse: 500 x bands."""
    return _stored("power_decoding_accuracy_null_silent_impuse_.npy").T
