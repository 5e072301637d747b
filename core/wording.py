"""Numbers and ages in words, as every note and page writes them."""

from collections.abc import Collection, Iterable

import numpy as np

from core.arrays import Array

SEX_NAMES = {"female": "women", "male": "men", "total": "both sexes"}
SEX_LABELS = {sex: name.capitalize() for sex, name in SEX_NAMES.items()}
AGE_BASES = {
    "last": "age last birthday",
    "nearest": "age nearest birthday",
    "exact": "exact age",
    "unstated": "not stated",
}
_MOST_RUNS = 6
#: A number below this keeps its exponent, and a ratio above this is not spelled out.
_TINY, _GREATEST_RATIO = 1e-7, 1000


def number(value: float, digits: int = 3, least: float = 0.0) -> str:
    """To so many significant digits, or whole; never with an exponent, nor as 0 when it is below `least`.

    >>> number(12345.6), number(-0.012345), number(2.50), number(0.0004, least=0.001), number(np.inf)
    ('12,346', '−0.0123', '2.5', 'under 0.001', '∞')
    """
    if least and value < least:
        return f"under {number(least)}"
    if np.isinf(value) or abs(value) >= 10 ** (digits - 1):
        return formatted(value, ",.0f")
    return np.format_float_positional(value + 0.0, digits, False, False, "-").replace("-", "−")


def formatted(value: float, spec: str) -> str:
    """In a Python format, with a true minus sign, and a large or small number written out.

    >>> formatted(-0.5, "+.0%"), formatted(2, "+g"), formatted(2412, ".2g"), formatted(8.31e-5, ".2g")
    ('−50%', '+2', '2,400', '0.000083')

    Too many zeros cannot be counted:

    >>> formatted(8.911e-10, ".4g")
    '8.911e−10'
    """
    text = format(value, spec)
    if "e+" in text and spec.endswith("g"):
        text = f"{float(text):,.0f}"
    elif "e-" in text and spec.endswith("g") and abs(value) >= _TINY:
        text = np.format_float_positional(float(text), sign=text[0] == "+")
    return text.replace("-", "−").replace("inf", "∞")


def count(value: float, noun: str = "", plural: str = "") -> str:
    """People or things. A fraction, as in expected deaths, keeps one decimal below 100.

    >>> count(1, "death"), count(1234.4, "life", "lives"), count(7.25)
    ('1 death', '1,234 lives', '7.2')
    """
    digits = f"{value:,.0f}" if value >= 100 else f"{value:.1f}".removesuffix(".0")
    return f"{digits} {noun if digits == '1' else plural or f'{noun}s'}" if noun else digits


def percent(share: float) -> str:
    """With a decimal where it is near 0 or 100%, and never rounded to nothing.

    >>> percent(0.456), percent(0.034), percent(0.987), percent(0.0001)
    ('46%', '3.4%', '98.7%', 'under 0.1%')
    """
    if 0 < share < 0.0005:
        return "under 0.1%"
    return formatted(share, ",.1%" if 0 < min(abs(share), abs(share - 1)) < 0.095 else ",.0%")


def times(*ratios: float) -> str:
    """A ratio of risks, or a range of them.

    >>> times(2.43), times(1, 31.6), times(1.5, np.inf)
    ('2.4 times', '1 to 32 times', '1.5 times or more')
    """
    if len(ratios) > 1 and ratios[-1] >= _GREATEST_RATIO:
        return f"{times(ratios[0])} or more"
    named = (number(ratio, 2) if ratio < _GREATEST_RATIO else f"over {_GREATEST_RATIO:,}" for ratio in ratios)
    return f"{' to '.join(dict.fromkeys(named))} times"


def p_digits(p: float) -> str:
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def p_text(p: float | None) -> str:
    return "no p-value" if p is None else "p < 0.001" if p < 0.001 else f"p = {p_digits(p)}"


def listed(words: Iterable[str], last: str = "and") -> str:
    """Words as a list in a sentence.

    >>> listed(["1918", "1940", "2020"]), listed(["men"])
    ('1918, 1940 and 2020', 'men')
    """
    *others, final = list(words) or [""]
    return f"{', '.join(others)} {last} {final}" if others else final


def span(first: float, last: float) -> str:
    return f"{first:g}" if first == last else f"{first:g}–{last:g}"


def runs(values: Collection[float]) -> str:
    """Whole numbers in words, with runs joined.

    >>> runs([1918, 2020, 2021, 2022])
    '1918, 2020–2022'
    """
    ordered = np.sort(list(values))
    parts = np.split(ordered, np.flatnonzero(np.diff(ordered) != 1) + 1)
    return ", ".join(span(part[0], part[-1]) for part in parts)


def at_age(age: float) -> str:
    return f"at age {age:g}" if age else "at birth"


def ages_named(ages: Array, widths: Array | float = 1.0) -> str:
    """Age groups as runs of ages.

    >>> ages_named(np.array([3, 90, 91, 92]))
    'ages 3, 90–92'
    """
    ends = ages + widths
    breaks = np.flatnonzero(ages[1:] > ends[:-1])
    named = [span(a, b - 1) for a, b in zip(ages[[0, *breaks + 1]], ends[[*breaks, -1]], strict=True)]
    if len(named) > _MOST_RUNS:
        named = [*named[: _MOST_RUNS - 1], "…", named[-1]]
    return f"{'age' if ends[-1] - ages[0] == 1 else 'ages'} {', '.join(named)}"
