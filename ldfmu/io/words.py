"""Lists of words in a message."""

from collections.abc import Sequence


def in_a_row(words: Sequence[str]) -> str:
    """Return one or more words as in "a, b and c"."""
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))
