"""How to read the page, its method and its terms."""

from core.laws import Law
from dashboard.pages.old_age import fits
from dashboard.pages.old_age.settings import by_paper
from dashboard.viewmodel import Context, Formula

HOW_TO_READ = (
    "Few people reach the highest ages, so their death rates are rough, and beyond about 105 there is "
    "little to go on. A life table has to be finished with a formula.",
    "Gompertz's law lets the death rate rise ever faster. Perks's law lets it level off, because the frail "
    "die first. The generalized Perks formula lies between them: the frail die first, but nobody's frailty "
    "is below a floor, so the rise slows and never stops.",
    "Points are observed rates and lines are formulas. In the shaded part there is no data, and formulas "
    "that fit equally well can be far apart. That seldom matters for life expectancy, but it does for the "
    "number who reach the very highest ages.",
)
_CHOICE = (
    "Five laws are fitted by maximum likelihood: Martinelle's generalized Perks, with his alpha = "
    "0.5 and k = 0.12, and those of Kannisto, Beard, Perks and Gompertz. Martinelle's stands unless its AIC "
    "is 2 or more behind the best. Wittstein's assumes a highest age, and is never chosen.",
    "Whether the rise slows is the verdict of the Deceleration page on the same years. Where it finds a "
    "slowdown, only curves that bend are chosen.",
    "Rates that stray beyond chance are given an extra variance, the same on a log scale at every age. The "
    "95% ranges mix the five laws' own by their Akaike weights, so they allow for the choice of law.",
)
_SOURCE = "Source: Martinelle (1987), “A generalized Perks formula for old-age mortality”, Statistics Sweden."


def _formula(law: Law) -> list[str]:
    values = ", ".join(f"{name} = {value:.6g}" for name, value in law.parameters.items())
    return ["At exact age x, counted from birth, the hazard is", Formula(law.formula), Formula(values)]


def method(ctx: Context) -> list[str]:
    if not by_paper(ctx):
        return [*_formula(ctx.given(fits.best).law), *_CHOICE, _SOURCE]
    fit = ctx.given(fits.fit)
    if fit.method == "wls":
        how = (
            "m and c/m come from Martinelle's weighted least squares. The observed hazard, −ln(1 − q) or "
            "deaths over person-years, stands for the middle of its age. One linearised step is taken from "
            "a curve through the first point with c/m = 0.25, which also gives the weights. Standard errors "
            "are scaled by the misfit."
        )
    else:
        how = (
            "m and c/m come from maximum likelihood, with the hazard integrated over each age group: "
            "binomial for lives at the start of an age, Poisson for person-years. The chi-square is "
            "Pearson's."
        )
    return [
        *_formula(fit.law),
        f"A person of frailty z has the hazard z·exp(k·x). At age {fit.law.origin:g}, frailty has mean m. "
        "It is a floor c plus a gamma variable whose standard deviation is alpha times its mean. Setting "
        "c/m by hand leaves m alone.",
        "The sliders set Martinelle's symbols: alpha is the variation above the floor, k the rate of "
        "ageing, and c/m the floor. The spread of frailty is its variance when its mean is 1, which is "
        "(alpha·(1 − c/m))².",
        how,
        _SOURCE,
    ]


TERMS = {
    "hazard": "The death rate at an instant, in deaths per person-year. Unlike a chance, it can pass 1.",
    "Gompertz": "The law by which the death rate rises by the same percentage with each year of age.",
    "Perks": "A law by which the death rate rises like Gompertz's at first, and then levels off.",
    "plateau": "A level that the death rate approaches and never passes.",
    "AIC": "A score for fit, with a penalty for each parameter. Lower is better; a gap under 2 is a tie.",
    "chi-square": "The sum of the squared misses, each in standard deviations. Chance alone gives "
    "about one for each degree of freedom.",
}
