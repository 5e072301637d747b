"""How to read the page, its method and its terms."""

from dashboard.pages.frailty.settings import LIKELIHOOD, MODEL
from dashboard.viewmodel import Context, Formula

HOW_TO_READ = (
    "People of the same age do not all run the same risk of dying. Frailty is a person's risk as a multiple "
    "of the average: someone with frailty 2 is twice as likely to die at any age as someone with frailty 1.",
    "The frail tend to die first, so those who reach old age are a hardier group than those who set out. A "
    "population's death rate therefore rises more slowly with age than any one person's risk, and two "
    "populations can converge or cross even though their members do not.",
    "Nobody's frailty is observed. Its spread, k, is inferred from a model of how one person's risk changes "
    "with age, and other models give other values. Look at “Models” and “Evidence” before quoting it, and "
    "move k to see how much a conclusion depends on it.",
)

_MODELS = {
    "I": "log_alpha + beta·x + c_y",
    "II": "log_mu_x + c_y",
    "III": "log_mu_x + c_y + gamma_x·(Y − y)",
    "IV": "log_mu_x + c_y + gamma_x·(Y − y) + beta_y·x",
}


def method(ctx: Context) -> list[str]:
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
        f"In Model {ctx[MODEL]}, a person of frailty 1 who was born in year y has this hazard μ in the year "
        "of age x. Age counts from birth, and Y is the last cohort.",
        Formula(f"ln μ(x, y) = {_MODELS[ctx[MODEL]]}"),
        "Frailty multiplies that hazard. It starts with a gamma distribution of mean 1 and variance 1/k. "
        "With s the observed share of the cohort still alive at exact age x, the survivors' mean frailty is "
        "s^(1/k), so that",
        Formula("the cohort's hazard = μ(x, y)·s^(1/k)"),
        *likelihood,
        "From period data, a cohort's cell at age x is the mean of the cells of years y + x and y + x + 1. "
        "Standard errors come from the expected information. With k set by hand, the other parameters are "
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
