"""How to read the page, its method and its terms."""

from dashboard.viewmodel import Formula

HOW_TO_READ = (
    "The value is the sum that, earning the interest shown, would just pay every pension now in payment "
    "until the last member dies. It is in the currency of the data.",
    "It rests on a basis of three parts: today's death rates, how fast they fall, and the interest and terms "
    "of payment. Only the first comes from the members. The others are assumptions, so set them to your "
    "own.",
    "Life expectancy here follows a person through the years ahead, so it is higher than in a life table of "
    "one year. Where there are pensions, people with larger ones count for more, and they tend to live "
    "longer.",
    "The range shows how wrong the value could be because of how long people live. Most of it is usually the "
    "future trend, which a larger scheme does not average away.",
)

METHOD = (
    "With μ the base force of mortality from exact age x in the base year b, and i the yearly improvement,",
    Formula("q(x, t) = (1 − exp(−μ(x))) × (1 − i(x, b + 1)) × … × (1 − i(x, t))"),
    "Nobody outlives age 120. Life expectancy is the whole years lived plus a half. A pension is shared "
    "between the two whole ages around the member's, and monthly payments take deaths as spread evenly over "
    "the year.",
    "The percentage multiplies the table's force. With A and E the actual and expected deaths, weighted by "
    "amounts and counted in units that have the variance of one death, and P the table as published and "
    "improved to the study, the proposal is Bühlmann's:",
    Formula("Z × A/E + (1 − Z) × P,   Z = P·E / (P·E + 25)"),
    "The 25 says that schemes differ from a table by 20% (one standard deviation).",
    "The range adds three variances. The trend has an unknown pace of 0.6% a year and a random walk with "
    "steps of 1.5%, both from the base year. The base rates have the sampling error of their level and their "
    "rise with age. Both are carried through to first order. Chance is exact for independent lives.",
)

TERMS = {
    "basis": "The assumptions behind a valuation: death rates, their improvement, and interest.",
    "credibility": "The weight given to a scheme's own deaths against a published table. It grows with their "
    "number.",
    "generational table": "Chances of dying by age and calendar year, so that each person meets the rates of "
    "the years ahead.",
}
