"""How to read the page, its method, and its glossary."""

from core.data import Counts
from core.errors import InputError
from dashboard.pages.deceleration.extent import METHOD
from dashboard.pages.deceleration.fits import fitted
from dashboard.pages.deceleration.settings import ORIGIN
from dashboard.viewmodel import Context, Formula

HOW_TO_READ = (
    "Through adult life the death rate grows by about the same percentage every year, which is a straight "
    "line on the chart's scale. The question is whether that line bends at the highest ages.",
    "One reason it might is that people differ. The frail die first, so those left are tougher, and the "
    "death rate of the group rises more slowly than anyone's own. The spread of frailty measures this: zero "
    "means no bend.",
    "Points are observed death rates, and the bars through them show how far chance alone could move them. "
    "The dashed line is the best curve with no slowdown; the solid one is allowed to bend.",
    "Few people reach the ages that matter, and real death rates wander more than chance explains. A "
    "slowdown is reported only if neither would often produce such a bend. No sign of a slowdown does not "
    "show that there is none. Overstated ages and differences between generations can bend the curve too.",
)

TERMS = {
    "Gompertz": "The law that death rates rise by the same percentage with every year of age.",
    "gamma-Gompertz": "The Gompertz law for people who differ in frailty. The group's death rate levels off.",
    "Spread of frailty": "How much people of one age differ in their risk of dying. Zero means not at all. "
    "At 0.1 the frailest tenth run about three times the risk of the hardiest tenth.",
    "Frail against robust": "Among people of one age, the average risk of the frailest tenth over that "
    "of the hardiest tenth. It is inferred from how death rates bend: nobody's own risk is seen.",
    "Rate of ageing": "How fast the death rate rises with age: the slope of its logarithm.",
    "FIC": "The focused information criterion. It selects the curve expected to estimate one chosen "
    "quantity, the focus, with the smaller error.",
    "AIC*": "A score that rewards fit and penalises the extra parameter, adjusted because the spread of "
    "frailty cannot be negative. Lower is better.",
    "pre-test": "A rule that selects the slowdown once ignoring it would be the bigger error.",
    "false-alarm rate": "How often a criterion selects a slowdown in data that has none.",
    "right truncation": "Being in the data only for having died before some date, which hides long lives.",
}

_RECOMMENDED = (
    "If the ages start below 85 and hold 500 deaths, both curves have a Makeham term c ≥ 0 added: a "
    "risk that does not grow with age. Without it the younger ages bend upwards, which hides frailty.",
    "Each age's log rate is taken to vary by chance plus a constant variance, estimated by restricted "
    "maximum likelihood. The likelihood ratio is divided by the factor by which that raises the variance of "
    "σ², and referred to F distributions. This test gives the verdict and the 95% range. The paper's four "
    "criteria, which follow, compare the same two curves and allow for chance alone.",
)


def method(ctx: Context) -> list[str]:
    return [
        "Two curves are fitted by maximum likelihood. Gompertz is the case σ² = 0 of gamma-Gompertz:",
        Formula(f"μ(x) = a·exp(b·t) / (1 + σ²·(a/b)·(exp(b·t) − 1)),  t = x − {_origin(ctx):g}"),
        "σ² is the spread of frailty: its variance among those alive at the first age fitted, taking their "
        "mean as 1. With gamma frailty that is the same at every later age.",
        _likelihood(ctx),
        *(_RECOMMENDED if ctx[METHOD] == "recommended" else ()),
        "Since σ² cannot be negative, the likelihood ratio is referred to an equal mixture of 0 and "
        "chi-square on one degree of freedom. With δ = √n·σ² and κ/√n the standard error of σ², the "
        "pre-test selects gamma-Gompertz above δ/κ = 0.84, and the FIC with focus σ² above 0.64. Here n is "
        "the number of lives for lifespans and of deaths for counts.",
        Formula("AIC* = −2·log likelihood + 6 − 2·Φ(−δ/κ)"),
        Formula("power at level α = 1 − Φ(Φ⁻¹(1 − α) − √n·σ²/κ)"),
        "The FIC estimates the mean absolute error of the focus under each curve (equation 5 of the source). "
        "A fit is called implausible above σ² = 1, and poor when Pearson's chi-square has p below 0.001.",
        "Source: Böhnstedt, Putter, Ouellette, Claeskens and Gampe (2019), Shifting attention to old age: "
        "detecting mortality deceleration using focused model selection.",
    ]


def _origin(ctx: Context) -> float:
    try:
        return fitted(ctx).gamma_gompertz.law.origin
    except InputError:
        return ctx[ORIGIN]


def _likelihood(ctx: Context) -> str:
    if not isinstance(ctx.data, Counts):
        return (
            "Each life counts from its age at entry. A death adds its density and a survivor the chance of "
            "surviving; under right truncation both are divided by the chance of dying before the cut-off."
        )
    if ctx.data.exposure_type == "initial":
        return (
            "Deaths in each age group are binomial, with the chance of dying that the curve gives over the "
            "group. The chart shows each observed chance q as the rate −ln(1 − q) per year."
        )
    return (
        "Deaths in each age group are Poisson, with the curve's deaths per person-year over the whole group. "
        "An open group runs to the end of life, and is drawn at its mean age."
    )
