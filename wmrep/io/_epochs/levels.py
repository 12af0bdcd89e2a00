"""The conditions that a user names, as the labels spell them."""

from collections.abc import Collection, Sequence

from wmrep.core._data_warnings import doubt
from wmrep.io._epochs.labels import label_text


def _pieces(label: str) -> tuple[str, ...]:
    return tuple(piece.strip() for piece in label.split(",") if piece.strip())


def _as_number(text: str) -> str:
    try:
        return label_text(float(text))
    except ValueError:
        return text


def spelt_levels(levels: Sequence[str], labels: Collection[str]) -> list[str]:
    """Return `levels`, mended where a label holds commas or a number is written another way.

    Examples
    --------
    >>> spelt_levels(["B1", "3(11)", "2.0"], ["B1,3(11)", "2"])
    ['B1,3(11)', '2']
    """
    known = set(labels)
    by_pieces = {_pieces(label): label for label in sorted(known)}
    # readings[n] is a way to read the first n of `levels` as whole labels, the plainest first.
    readings: dict[int, list[str]] = {0: []}
    for stop in range(1, len(levels) + 1):
        for start in sorted(readings, reverse=True):
            text = ",".join(levels[start:stop])
            spellings = (text, by_pieces.get(_pieces(text)), _as_number(text), f'"{text}"')
            label = next((spelling for spelling in spellings if spelling in known), None)
            if label is not None:
                readings[stop] = [*readings[start], label]
                break
    done = max(readings)
    return [*readings[done], *levels[done:]]


def doubt_near_levels(name: str, levels: Sequence[str], labels: Collection[str]) -> None:
    """Warn of labels that `levels` leaves out although they look like one of its names."""
    wanted = {level.casefold() for level in levels}
    for label in sorted(set(labels) - set(levels)):
        if wanted & {label.casefold(), *label.casefold().split("/")}:
            doubt(
                f"The epochs of {name} that are labelled {label!r} were left out, although that "
                "is nearly one of `levels`. If it is the same condition, label them alike."
            )
            return
