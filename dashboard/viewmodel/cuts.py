"""The setting that says where a column of numbers is cut into bands, for the pages that fit risk factors."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from core.compare import usual_cuts
from core.errors import InputError
from dashboard.cache import cached
from dashboard.viewmodel.context import Context, Place
from dashboard.viewmodel.settings import Choices, plain

#: Cutting into this many bands offers nearly every number of two digits within the data.
_FINEST = 1000

_usual_cuts = cached(usual_cuts)


def cuts_of(ctx: Context, column: str, bands: int = 4) -> tuple[str, ...]:
    """The cuts into so many equal `bands`, as in a link. A column of text has none."""
    data: Any = ctx.dataset.data
    return _written(_usual_cuts(data, column, bands)) if column in data.table else ()


def _written(cuts: Iterable[float]) -> tuple[str, ...]:
    return tuple(map(plain, cuts))


class _Cuts(Choices):
    """A link may give any numbers, not only those on offer."""

    def parse(self, text: str, ctx: Context) -> tuple[str, ...]:
        try:
            cuts = sorted({float(word) for word in text.split(",") if word.strip() not in ("", "none")})
        except ValueError:
            cuts = [math.nan]
        if not all(map(math.isfinite, cuts)):
            raise InputError("give numbers with commas between them, such as 5000,15000")
        return _written(cuts) or ctx.given(self.default)


@lru_cache(maxsize=100)
def cuts_setting(column: str, factors: Choices, place: Place = "main") -> Choices:
    """It applies while `column` is ticked among the `factors`."""

    def options(ctx: Context) -> dict[str, str]:
        return {cut: cut for cut in sorted({*cuts_of(ctx, column, _FINEST), *ctx[setting]}, key=float)}

    setting: Choices = _Cuts(
        "cuts" if column == "amount" else f"cuts_{column}",
        f"Cut {column.replace('_', ' ').lower()} at",
        "",
        lambda ctx: cuts_of(ctx, column),
        place,
        factors.tabs,
        lambda ctx: ctx.given(factors.applies) and column in ctx[factors] and bool(cuts_of(ctx, column)),
        options=options,
    )
    return setting


def chosen_cuts(ctx: Context, factors: Choices) -> dict[str, tuple[float, ...]] | None:
    """As `risk_factors` takes them."""
    cuts = {column: ctx[cuts_setting(column, factors)] for column in ctx[factors]}
    return {column: tuple(map(float, at)) for column, at in cuts.items() if at} or None
