"""Tables for the validation page."""

from collections.abc import Iterable, Iterator, Sequence


def table(headings: Sequence[str], align: str, rows: Iterable[Sequence[str]]) -> Iterator[str]:
    """The lines of a table, and an empty one after. `align` has an `l` or an `r` for each column."""
    yield _line(headings)
    yield f"|{'|'.join('--:' if side == 'r' else '---' for side in align)}|"
    yield from map(_line, rows)
    yield ""


def _line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cell.replace('|', '/') for cell in cells)} |"
