"""The page's words: how to read it, the method, and its terms."""

from core.forecast import MODELS
from dashboard.pages.forecast import scope, settings
from dashboard.pages.forecast.kinds import KINDS
from dashboard.viewmodel import Context, Formula

HOW_TO_READ = (
    "The points are what happened. The line is what follows if death rates go on falling much as they have. "
    "It is a continuation of the past, and knows nothing of new medicines or diseases.",
    "The fan shows how far the future may stray from the line. The darkest part should hold the outcome half "
    "the time, the next 8 times in 10, and the palest 19 times in 20, provided the future is no more "
    "surprising than the past was.",
    "Period life expectancy uses one year's death rates at every age. Real people live on into later years "
    "with lower rates: cohort life expectancy counts that, and is the one that matters for pensions.",
    "Move the sliders to see how much the answer owes to the years chosen, and open the backtest to see "
    "how such a forecast would have fared.",
)

TERMS = {
    "base period": "The past years from which the model learns the trend.",
    "drift": "The average yearly change in the mortality index.",
    "jump-off": "The death rates from which the forecast starts: those of the last year used.",
    "period life expectancy": "How long people would live if one year's death rates never changed.",
    "cohort life expectancy": "How long people will live, as death rates change over their lives.",
    "cohort effect": "A lasting difference in mortality that goes with the year of birth.",
    "deviance": "The gap between the deaths observed and those a model expects. Lower is closer.",
    "BIC": "A score that rewards a close fit and charges for each parameter. Lower is better.",
    "bootstrap": "Refitting a model to many resampled copies of the data, to see how firm its estimates are.",
    "backtest": "A forecast made from earlier years alone, and checked against what followed.",
}


def method(ctx: Context) -> list[str]:
    if not settings.is_model(ctx):
        return list(KINDS[ctx[settings.MODEL]].method)
    model = ctx.given(settings.model_plan).fit.model if ctx.given(scope.is_fitted) else MODELS["lc-svd"]
    if not model.needs_counts:
        fitting = "by least squares on the log rates (singular value decomposition)"
    elif model.link == "log":
        fitting = "by maximum likelihood, with Poisson deaths"
    else:
        fitting = (
            "by maximum likelihood, with binomial deaths among person-years + deaths / 2; m = q / (1 − q / 2)"
        )
    paragraphs = [
        f"{model.name}, after {model.source}. With x the age from birth, t the calendar year, m the central "
        "death rate and q the chance of dying within a year:",
        Formula(model.formula),
        f"It is fitted {fitting}. Constraints: {model.constraints}.",
        "The period indices follow a random walk with drift, with correlated normal shocks ε:",
        Formula("k(t) = k(t − 1) + drift + ε(t)"),
        "The drift is the change from the first year used to the last, over the years between. s years "
        "ahead the variance of k is s·σ² + s²·se², where se is the standard error of the drift; the second "
        "term can be switched off.",
    ]
    if model.cohort:
        paragraphs.append(
            f"The cohort effect continues as an ARIMA({model.cohort.p}, {model.cohort.d}, 0) with a "
            "constant, fitted by the Yule-Walker equations."
        )
    return [
        *paragraphs,
        "The line is the future without shocks. Where one index drives a measure, its ranges follow exactly "
        "from those of k; the others are simulated from the seed. An annuity pays 1 at the start of each "
        "year of life.",
    ]
