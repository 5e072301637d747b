"""A Value slider step on 100,000 members beside the bare app's, and the growth at a million."""

from collections.abc import Iterator

from benchmarks.measure import Row, tenfold
from benchmarks.sliders import bench
from core.compare import standard_table
from core.data import Lifespans
from core.data.example_scheme import simulated_scheme
from core.value import Basis, Scheme, base_rates, long_term_improvement, value_pensions
from dashboard import catalog
from validation.check import Real

#: About 78% of the lives are still members at the end.
_LIVES = 128_000


def rows(real: Real) -> Iterator[Row]:
    lives = simulated_scheme(_LIVES)
    link = f"/value?data={catalog.save('Large simulated scheme', lives, 'Simulated')}"
    with bench() as stand:
        for name in ("interest", "improvement_rate"):
            yield stand.slider(link, name, 2, "Value, 100,000 members")
    more = simulated_scheme(10 * _LIVES)
    yield from tenfold("members, valued from their records", lambda: _value(lives), lambda: _value(more))


def _value(lives: Lifespans) -> object:
    """On a fresh copy, which has not yet been counted."""
    scheme, falls = Scheme.of(Lifespans(lives.table)), long_term_improvement(0.015)
    return value_pensions(scheme, Basis(base_rates(scheme, standard_table("soa-3534"), falls), falls)).summary
