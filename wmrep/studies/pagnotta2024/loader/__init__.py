"""The authors' files of Pagnotta et al. 2024. Their layout is unknown, so content decides."""

from wmrep.studies.pagnotta2024.loader._archive import ArchiveSubject, archive_subjects, report

__all__ = ["ArchiveSubject", "archive_subjects", "report"]
