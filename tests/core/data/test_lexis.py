import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.data import Counts
from core.data.lexis import along_cohorts, share_born, share_of_rows


@given(st.integers(0, 100), st.integers(1, 10), st.integers(1, 10))
def test_the_cohorts_of_a_cell_make_up_all_of_it(age, width, length):
    born = np.arange(1850, 2020)
    shares = share_born(age, width, 2000, length, born, born)
    assert shares.sum() == pytest.approx(1)
    assert shares @ (born + 0.5) == pytest.approx(2000 + length / 2 - age - width / 2)


@pytest.mark.parametrize("width", [1, 5])
def test_a_cohort_has_the_same_deaths_alone_as_among_all_cohorts(width):
    cells = pd.MultiIndex.from_product([range(1990, 2030), range(60, 80, width)], names=["year", "age"])
    deaths = np.random.default_rng(1).integers(100, size=cells.size)
    counts = Counts(cells.to_frame(index=False).assign(age_width=width, deaths=deaths, exposure=1e4))
    table, every = counts.table, np.ones(cells.size, bool)
    share = share_of_rows(counts, every, table.age.to_numpy(), table.age_width.to_numpy(), (1940, 1940))
    among_all = along_cohorts(counts.grid("deaths"), "deaths", np.arange(1935, 1945))
    assert (table.deaths * share).groupby(table.age).sum().to_numpy() == pytest.approx(among_all[:, 5])
