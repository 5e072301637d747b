"""An improvement scale by its id: one of the library's, or a forecast that a user has saved."""

from core.compare import Improvement, forecast_scale, improvement_scale, table_listing
from core.data import Rates
from core.errors import InputError
from dashboard import catalog
from dashboard.viewmodel.context import Context
from dashboard.viewmodel.script import Code, Script
from dashboard.viewmodel.settings import Option


def saved(ctx: Context, query: str = "") -> list[Option]:
    """The tables of rates by year that were made here, and have `query` in their name."""
    made = (entry for entry in ctx.entries if entry.source.startswith(catalog.MADE_HERE))
    yearly = (entry for entry in made if entry.profile.kind == "rates" and entry.profile.time_count > 1)
    return [Option(one.id, one.name) for one in yearly if query.strip().casefold() in one.name.casefold()]


def scale_of(key: str, base_year: int) -> Improvement:
    if table_listing(key):
        return improvement_scale(key, base_year)
    dataset = catalog.get(key)
    if not isinstance(dataset.data, Rates):
        raise InputError("That data set is no improvement scale. Save one on the Forecast page.")
    return forecast_scale(dataset.data, base_year, dataset.name)


def scale_code(script: Script, key: str, base_year: int) -> Code:
    """`scale_of` in Python."""
    if table_listing(key):
        return script.expression(improvement_scale, key, base_year)
    return script.expression(forecast_scale, script.load(catalog.get(key), variable="scale"), base_year)
