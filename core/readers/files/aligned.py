"""Text whose columns are lined up with spaces."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

_FIGURE = re.compile(r"[-+<]?[\d.,:]*\d[\d.,/eE+-]*|\.+|-|:|NA")
_PHRASE = re.compile(r"\S+(?: \S+)*")
_SAMPLE = 2_000
_WIDEST = 5_000


def aligned_rows(lines: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Numbered rows: cut at every space if that gives each row as many cells, and otherwise by position."""
    step = max(len(lines) // _SAMPLE, 1)
    body = [line for line in [*lines[:200], *lines[200::step]] if _is_figures(line)]
    counts = Counter(len(_words(line)) for line in body)
    width, usual = counts.most_common(1)[0] if counts else (0, 0)
    first = next((i for i, line in enumerate(lines) if _is_figures(line) and len(_words(line)) == width), 0)
    header = next((i for i in reversed(range(first)) if re.search(r"\w", lines[i])), first)
    names, spans = len(_words(lines[header])), _spans(body)
    regular = usual == len(body) or (usual > 0.95 * len(body) and len(spans) < width)
    by_words = len(spans) < 2 or (regular and names == width)
    for index, line in enumerate(lines):
        words = _words(line)
        if by_words and index == header:  # R writes no name over its row names
            yield index + 1, ["", *words] if names == width - 1 else words
        elif by_words and index > header and (len(words) == width or _is_figures(line)):
            yield index + 1, words
        elif len(spans) > 1 and (re.search(r"\S  +\S", line) or line[:1] == " ") and not _is_title(line):
            yield index + 1, _placed(line, spans)
        else:
            yield index + 1, [line]


def _is_title(line: str) -> bool:
    return "\t" in line or any(len(phrase.split()) > 5 for phrase in _PHRASE.findall(line))


def _words(line: str) -> list[str]:
    if '"' in line and line.count('"') % 2 == 0:
        return [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)]
    return line.split()


def _is_figures(line: str) -> bool:
    words = line.split()
    figures = sum(bool(_FIGURE.fullmatch(word)) for word in words)
    return len(words) > 1 and figures >= max(2, len(words) / 3) and bool(_FIGURE.fullmatch(words[-1]))


def _spans(body: list[str]) -> list[tuple[int, int]]:
    """The stretches of character positions that the rows use, split by gaps that run all the way down."""
    used = np.zeros(_WIDEST + 2, int)
    for line in body:
        for match in _PHRASE.finditer(line[:_WIDEST]):
            used[match.start() + 1 : match.end() + 1] = 1
    edges = np.flatnonzero(np.diff(used)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _placed(line: str, spans: list[tuple[int, int]]) -> list[str]:
    """Each phrase in the column that it overlaps most, or lies nearest to."""
    if len(phrases := _PHRASE.findall(line)) == len(spans):
        return phrases
    cells = [""] * len(spans)
    for match in _PHRASE.finditer(line):
        overlaps = [min(end, match.end()) - max(start, match.start()) for start, end in spans]
        index = overlaps.index(max(overlaps))
        cells[index] = f"{cells[index]} {match[0]}".strip()
    return cells
