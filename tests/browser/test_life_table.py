def test_a_visitor_finds_their_country_and_moves_the_year(visit):
    visitor = visit("/life-table")
    visitor.reveal("country").locator("input:not([type=hidden])").click()
    visitor.page.keyboard.type("jap")
    visitor.page.get_by_role("option", name="Japan").click()
    visitor.settle()
    visitor.slide("years", -2)
    assert visitor.answer.startswith("Japan, women, 2000")
