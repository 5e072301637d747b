"""The link that takes a forecast into the Value page."""

from dashboard.pages.forecast import settings
from dashboard.viewmodel import Context, Links
from dashboard.viewmodel.link import Link


def into_value(ctx: Context) -> list[Links]:
    """Nothing for data that Value cannot forecast."""
    if getattr(ctx.dataset.data, "time", None) != "year":
        return []
    query = {"improvement": "forecast", "national": ctx.dataset.id, "model": ctx[settings.MODEL]}
    query |= {f"national_{column}": level for column, level in ctx.selection.groups.items()}
    if ctx.given(settings.LONG_TERM_RATE.applies):
        query["improvement_rate"] = f"{ctx[settings.LONG_TERM_RATE]:g}"
    text = "With this method, at its usual settings:"
    return [Links(text, {"Value a scheme's pensions": str(Link("/value", query))})]
