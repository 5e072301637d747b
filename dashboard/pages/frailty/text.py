"""How to read the page, its method and its terms."""

from dashboard.pages.frailty.settings import LIKELIHOOD, MODEL, SHAPE, exact
from dashboard.viewmodel import Context, Formula

HOW_TO_READ = (
    "People of the same age do not all run the same risk of dying. Frailty is a person's risk as a multiple "
    "of the average: someone with frailty 2 is twice as likely to die at any age as someone with frailty 1.",
    "The frail tend to die first, so those who reach old age are a hardier group than those who set out. A "
    "population's death rate therefore rises more slowly with age than any one person's risk, and two "
    "populations can converge or cross even though their members do not.",
    "Nobody's frailty is observed. Its spread is inferred from a model of how one person's risk changes with "
    "age, and other models, shapes and ages give other values. Look at “Evidence” before quoting it, and "
    "move the spread to see how much a conclusion depends on it. Where the data cannot tell, the spread is "
    "marked as assumed.",
)

_MODELS = {
    "I": "log_alpha + beta·x + c_y",
    "II": "log_mu_x + c_y",
    "III": "log_mu_x + c_y + gamma_x·(Y − y)",
    "IV": "log_mu_x + c_y + gamma_x·(Y − y) + beta_y·x",
}
_SPREAD = (
    "The spread of frailty is its variance, with a mean of 1, at the age stated. It is 1/k in Manton, "
    "Stallard and Vaupel (1981), and σ² in Böhnstedt and Gampe (2019)."
)
_MEANS = {"gamma": "1 / (1 + v·H)", "inverse-gaussian": "1 / √(1 + 2·v·H)"}


def _exact_method(ctx: Context) -> list[str]:
    return [
        _SPREAD,
        "At t years past the first age fitted, a person of frailty z who was born in year y has this hazard. "
        "Y is the last cohort.",
        Formula("makeham + z·μ(t),  ln μ(t) = level_y + (beta + beta_drift·(y − Y))·t"),
        "With v the spread at the first age and H the integral of μ from there, the survivors' mean z is",
        Formula(_MEANS[ctx[SHAPE]]),
        "Each cell's rate is the survivors' hazard averaged over the time lived in it. Deaths are negative "
        "binomial, with the extra scatter found from Pearson's chi-square. The 95% range is a profile "
        "likelihood, widened for good and bad calendar years that strike all cohorts at once. From period "
        "data, a cohort's cell at age x is the mean of the cells of years y + x and y + x + 1.",
        "“Two populations” and “Life expectancy” take the spread into the paper's adjustment, which uses "
        "observed survival and has no Makeham term.",
        "Sources: Vaupel, Manton and Stallard (1979), Demography 16; Hougaard (1984), Biometrika 71.",
    ]


def method(ctx: Context) -> list[str]:
    if exact(ctx):
        return _exact_method(ctx)
    if ctx[LIKELIHOOD] == "gamma":
        likelihood = [
            "With d deaths in a cell and r its observed hazard over the fitted one, the fit maximises the "
            "sum of",
            Formula("½·ln(k + 1) + d·(k + 1)·(ln r + 1 − r)"),
        ]
    else:
        likelihood = [
            "The deaths in a cell are Poisson, with the person-years times the cohort's hazard as their mean."
        ]
    return [
        _SPREAD,
        f"In Model {ctx[MODEL]}, a person of frailty 1 who was born in year y has this hazard μ in the year "
        "of age x. Age counts from birth, and Y is the last cohort.",
        Formula(f"ln μ(x, y) = {_MODELS[ctx[MODEL]]}"),
        "Frailty multiplies that hazard. It starts with a gamma distribution of mean 1 and variance 1/k. "
        "With s the observed share of the cohort still alive at exact age x, the survivors' mean frailty is "
        "s^(1/k), so that",
        Formula("the cohort's hazard = μ(x, y)·s^(1/k)"),
        *likelihood,
        "From period data, a cohort's cell at age x is the mean of the cells of years y + x and y + x + 1. "
        "Standard errors come from the expected information. With the spread set, the other parameters are "
        "fitted again.",
        "Source: Manton, Stallard and Vaupel (1981), “Methods for comparing the mortality experience of "
        "heterogeneous populations”, Demography 18.",
    ]


TERMS = {
    "frailty": "A person's risk of dying as a multiple of the average at the start. It is fixed for life.",
    "cohort": "Everybody born in the same year.",
    "heterogeneity": "Differences between people in their risk of dying, beyond age and sex.",
    "selection": "The frail dying first, which leaves a hardier group behind.",
    "crossover": "The age at which the population with the higher death rate becomes the one with the lower.",
    "standard error": "The typical size of the error that chance alone puts in an estimate.",
}
