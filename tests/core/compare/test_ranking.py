from core.compare import rank_tables
from core.data import load


def test_ranks_within_a_country():
    ranking = rank_tables(load("channing-house").data, country="Canada")
    assert set(ranking.to_frame().country) == {"Canada"}
