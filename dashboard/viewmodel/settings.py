"""The kinds of setting. A control, a place in the link and validation follow from each declaration."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from core.errors import InputError
from dashboard.viewmodel.context import Context, Given, Setting

T = TypeVar("T")
#: A message lists at most this many values.
_MOST_LISTED = 12
#: The most whole numbers that `2020-2022` may stand for: more than any data set has ages or years.
_LONGEST_RUN = 200


@dataclass(frozen=True, eq=False, kw_only=True)
class _Ranged(Setting[T]):
    #: The lowest and highest value allowed.
    bounds: Given[tuple[float, float]]
    step: Given[float] = 1
    #: Follows the number as shown: "%" or " years".
    unit: str = ""
    #: Spread the slider's stops evenly over the logarithm; `step` is then unused.
    log: bool = False
    #: True if the slider only picks among results already computed, so that the browser may hold them all.
    picks: bool = False

    def describe(self, ctx: Context) -> str:
        return self.write(ctx[self]) + self.unit

    def _number(self, text: str, ctx: Context) -> float:
        low, high = ctx.given(self.bounds)
        whole = isinstance(ctx.given(self.step), int) and not self.log
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not low <= value <= high or (whole and not value.is_integer()):
            kind = "whole number" if whole else "number"
            raise InputError(f"give a {kind} from {plain(low)} to {plain(high)}")
        return int(value) if whole else value


@dataclass(frozen=True, eq=False, kw_only=True)
class Number(_Ranged[float]):
    """A slider. With an `int` step and no `log`, the value is an `int`."""

    #: A box to type in, in place of the slider.
    typed: bool = False

    def parse(self, text: str, ctx: Context) -> float:
        return self._number(text, ctx)

    def write(self, value: float) -> str:
        return plain(value)


@dataclass(frozen=True, eq=False, kw_only=True)
class Override(_Ranged[float | None]):
    """A slider that rests on an estimate until moved, with a button back to it. None means the estimate."""

    default: Given[float | None] = None
    estimate: Callable[[Context], float]
    #: What the resting value is called.
    resting: str = "estimate"

    def parse(self, text: str, ctx: Context) -> float:
        return self._number(text, ctx)

    def write(self, value: float | None) -> str:
        return "" if value is None else plain(value)

    def describe(self, ctx: Context) -> str:
        return f"the {self.resting}" if ctx[self] is None else super().describe(ctx)


@dataclass(frozen=True, eq=False, kw_only=True)
class Span(Setting[tuple[int, int]]):
    """A range slider, `55-89` in a link. `85+` and `85-` run to the end; `85` is that value alone."""

    bounds: Given[tuple[int, int]]
    #: The least distance between the slider's two handles.
    gap: Given[int] = 0
    #: If given, a value that stands alone gets a slider with one handle, which stops at each of these.
    stops: Given[Sequence[int]] = ()

    def parse(self, text: str, ctx: Context) -> tuple[int, int]:
        low, high = map(int, ctx.given(self.bounds))
        # A plus sign in a link arrives as a space.
        match = re.fullmatch(r"\s*(\d{1,4})(?:\s*[-–]\s*(\d{1,4}))?([-+ ]?)", text)
        if match:
            first, last = int(match[1]), int(match[2] or (high if match[3] else match[1]))
        if not match or first > last or first > high or last < low:
            raise InputError(f"give a range within {low}-{high}, lowest first")
        if first < low or last > high:
            first, last = max(first, low), min(last, high)
            ctx.note(
                f"{self.label}: {text.strip()} reaches past what is available, so {first}-{last} is used."
            )
        return first, last

    def write(self, value: tuple[int, int]) -> str:
        return f"{value[0]}-{value[1]}"


@dataclass(frozen=True)
class Option:
    value: str
    label: str
    #: Why the data cannot support this option.
    disabled: str | None = None


Options: TypeAlias = Sequence[Option] | Mapping[str, str]


@dataclass(frozen=True, eq=False, kw_only=True)
class _Listed(Setting[T]):
    #: Options, or a mapping from value to label.
    options: Given[Options]

    def offered(self, ctx: Context) -> Sequence[Option]:
        options: Any = ctx.given(self.options)
        return [Option(*pair) for pair in options.items()] if isinstance(options, Mapping) else options

    def _one(self, text: str, ctx: Context) -> str:
        offered = self.offered(ctx)
        exact = [option for option in offered if option.value == text]
        for option in exact or [o for o in offered if o.value.casefold() == text.strip().casefold()]:
            if option.disabled:
                raise InputError(option.disabled)
            return option.value
        values = [option.value for option in offered if not option.disabled]
        if len(values) > _MOST_LISTED:
            values = [*values[: _MOST_LISTED - 2], "…", values[-1]]
        raise InputError(f"choose from {', '.join(values)}")


@dataclass(frozen=True, eq=False, kw_only=True)
class Choice(_Listed[str]):
    """One of a list."""

    def parse(self, text: str, ctx: Context) -> str:
        return self._one(text, ctx)

    def describe(self, ctx: Context) -> str:
        return next((option.label for option in self.offered(ctx) if option.value == ctx[self]), ctx[self])


@dataclass(frozen=True, eq=False, kw_only=True)
class Search(Choice):
    """One of thousands. `options` is the short list on show; the rest are found on the server."""

    #: The best few matches for what the user has typed.
    find: Callable[[Context, str], Sequence[Option]]
    #: The option with this value, or an InputError that says why it cannot be used.
    look_up: Callable[[Context, str], Option]

    def parse(self, text: str, ctx: Context) -> str:
        option = self.look_up(ctx, text)
        if option.disabled:
            raise InputError(option.disabled)
        return option.value

    def describe(self, ctx: Context) -> str:
        return self.look_up(ctx, ctx[self]).label


@dataclass(frozen=True, eq=False, kw_only=True)
class Choices(_Listed[tuple[str, ...]]):
    """Any number from a list, `1918,2020` in a link. `2020-2022` stands for each whole number in it."""

    #: True if a whole number that is not on offer is passed over with a note, as a year outside the data is.
    lenient: bool = False

    def parse(self, text: str, ctx: Context) -> tuple[str, ...]:
        order = {option.value: place for place, option in enumerate(self.offered(ctx))}
        words: list[str] = []
        for word in filter(None, map(str.strip, text.split(","))):
            run = re.fullmatch(r"(\d{1,4})-(\d{1,4})", word)
            spread = range(int(run[1]), int(run[2]) + 1) if run and word not in order else ()
            if 0 < len(spread) <= _LONGEST_RUN:
                words += map(str, spread)
            elif word != "none":
                words.append(word)
        outside = [word for word in words if self.lenient and word.isdigit() and word not in order]
        if outside:
            named = ", ".join(outside[:_MOST_LISTED])
            ctx.note(f"{self.label}: {named} not in the range used, so without effect.")
        return tuple(sorted({self._one(w, ctx) for w in words if w not in outside}, key=order.__getitem__))

    def write(self, value: tuple[str, ...]) -> str:
        return ",".join(value)


@dataclass(frozen=True, eq=False, kw_only=True)
class Flag(Setting[bool]):
    """A switch, `yes` or `no` in a link."""

    def parse(self, text: str, ctx: Context) -> bool:
        word = text.strip().lower()
        if word not in ("yes", "true", "on", "1", "no", "false", "off", "0"):
            raise InputError("give yes or no")
        return word in ("yes", "true", "on", "1")

    def write(self, value: bool) -> str:
        return "yes" if value else "no"


def plain(number: float) -> str:
    """A number without an exponent for whole values or trailing zeros for the rest."""
    return f"{number:.12g}"


SEED = Number(
    "seed",
    "Random seed",
    "The same seed repeats the same random draws.",
    1,
    bounds=(0, 2**32 - 1),  # an unsigned 32-bit integer
    typed=True,
    place="more",
)
