def test_a_trustee_keeps_a_basis_and_sees_what_interest_does(visit):
    visitor = visit("/value?data=example-scheme&tab=bridge")
    visitor.click("Start from this basis")
    assert "Nothing differs" in visitor.answer
    visitor.slide("interest", -4)
    assert "The largest step is interest rate, which adds" in visitor.answer
    visitor.tab("Outlook").choose("improvement", "A national forecast").choose("national", "187 countries")
    assert "as forecast for United Kingdom" in visitor.answer
    with visitor.tab("Tables and Excel").page.expect_download() as download:
        visitor.page.get_by_role("button", name="Excel workbook, with formulas").click()
    assert download.value.suggested_filename == "valuation.xlsx"


def test_a_table_alone_stays_alone_when_a_slider_moves(visit):
    visitor = visit("/value?standard=soa-3436&scale=100&improvement=soa-3482&valuation_year=2018")
    assert "22.7 years for men" in visitor.slide("interest", 2).answer
