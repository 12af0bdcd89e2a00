"""What one of a paper's pages takes from a user's files."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Needs:
    """The columns and signals that a page needs, and what the paper itself had.

    Attributes
    ----------
    required : tuple
        Our names of the columns that must be there. An entry may be a tuple of names, of which
        the first that the files have is taken. Trials that lack a value are dropped.
    optional : tuple of str
        The columns to read if everyone has them. `response` brings `error`, `nontarget_1` all
        non-targets, and `presented_1` all the presented and reported angles of a whole report.
    condition : str
        Our name for the column that `condition` stands for in the reading.
    levels : tuple of str
        Our labels in that column. The reading's `levels` give the user's, in this order.
    window : (float, float) or None
        The seconds that the epochs must cover. None is a page on behaviour, which takes tables.
    band : (float, float) or None
        A band in Hz whose filter the epochs must be long and fast enough for.
    period : float
        The degrees after which the paper's feature repeats. Other periods are stretched to it.
    channel_types : tuple of str
        MNE's types of channel that will do. With "misc", channels count whatever their names.
    same_channels : bool
        Whether to keep only the channels that everyone has, in one order.
    paper : tuple of 3 numbers
        The paper's sampling rate in Hz, channels, and trials a person; 0 where none applies.
    """

    required: tuple[str | tuple[str, ...], ...] = ("target",)
    optional: tuple[str, ...] = ()
    condition: str = ""
    levels: tuple[str, ...] = ()
    window: tuple[float, float] | None = None
    band: tuple[float, float] | None = None
    period: float = 360.0
    channel_types: tuple[str, ...] = ("eeg",)
    same_channels: bool = False
    paper: tuple[float, int, int] = (0, 0, 0)
