import pytest

from core.errors import InputError
from core.readers import Source, read_sources
from dashboard.site_pages.data.marking import mark_columns, mark_lines

TEXT = b"Title\nage,a,b\n60,1,100\n61,2,100\n62,3,100\n"


@pytest.fixture
def grid():
    return read_sources([Source("a.csv", TEXT)]).grids[0]


@pytest.mark.parametrize(
    ("first", "last", "kind", "tables"),
    [
        (1, 1, "header", "1:2-5"),
        (2, 3, "header", "2,3:4-5"),
        (4, 99, "data", "2:4-5"),
        (3, 3, "no header", ":3-5"),
    ],
)
def test_marked_lines_move_the_header_and_the_data(first, last, kind, tables, grid):
    assert mark_lines(grid, first, last, kind, "") == {"tables": tables}


def test_columns_count_on_from_a_year(grid):
    assert mark_columns(grid, 1, 2, "year", "2020...") == {"label:year:a": "2020", "label:year:b": "2021"}


@pytest.mark.parametrize(
    ("marker", "mark", "said"),
    [
        (mark_lines, (4, 3, "data", ""), "from 1 to 5"),
        (mark_lines, (5, 5, "header", ""), "data below"),
        (mark_lines, (3, 4, "age", "old"), "not an age"),
        (mark_columns, (1, 2, "age", "1, 2, 3"), "3 labels for 2"),
        (mark_columns, (1, 1, "role", "colour"), "no longer applies"),
    ],
)
def test_a_bad_mark_is_refused(marker, mark, said, grid):
    with pytest.raises(InputError, match=said):
        marker(grid, *mark)
