"""How to read the page, its method and its terms."""

from dashboard.viewmodel import Formula

HOW_TO_READ = (
    "A life table follows an imaginary group of people who meet, at every age, the death rates of one time. "
    "Life expectancy is their average length of life. It sums up that time and is no forecast: where death "
    "rates keep falling, real people live longer.",
    "A gap between two populations is split into the years gained or lost at each age. A death prevented in "
    "childhood adds many more years than one prevented at 90.",
    "Excess deaths are those beyond the number expected. Nobody knows what would have happened otherwise, so "
    "two baselines are shown. Trust a finding that holds under both.",
)

METHOD = (
    "For an age group of width n, with death rate m and mean time a lived in it by those who die there,",
    Formula("q = n·m / (1 + (n − a)·m)"),
    "Ages count from birth. a follows Andreev and Kingkade (2015) at age 0, Coale and Demeny at 1–4 and "
    "Greville in wider groups; other single ages have a constant force. An open group below 95 is spread "
    "over single ages by a Kannisto curve.",
    "The 95% range allows for chance in the number of deaths, by the delta method. Each age's variance uses "
    "its rate drawn towards a typical pattern, so an age without deaths still counts as uncertain.",
    "With l the survivors and e life expectancy, the part of a gap that arises from age x onwards is",
    Formula("(l₁(x) + l₂(x))·(e₁(x) − e₂(x)) / 2"),
    "This is Arriaga's (1984) split, averaged over both directions. Age-standardised rates weight the life "
    "table's death rates by the European Standard Population of 2013.",
    "Expected deaths apply earlier rates, by sex and five-year age group, to the chosen years' person-years: "
    "a log-linear Poisson trend over ten years, or the pooled rates of five. No baseline uses 2020–2022.",
)

TERMS = {
    "life table": "How many of 100,000 people would reach each age, at the death rates of one time.",
    "age-standardised": "Worked out for one fixed mix of ages, so that an older population is not penalised.",
    "baseline": "The number of deaths that earlier years would lead one to expect.",
    "Gini": "A measure of inequality, from 0 if all live equally long to 1.",
}
