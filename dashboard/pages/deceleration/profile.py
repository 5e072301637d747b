"""Which values of σ² the data allows."""

from core.deceleration import profile_likelihood
from dashboard.pages.deceleration.extent import lives
from dashboard.pages.deceleration.fits import believed, fit_of, window
from dashboard.viewmodel import (
    Axis,
    Chart,
    Code,
    Context,
    Line,
    Panel,
    Points,
    Rule,
    Script,
    Shade,
    cached,
    colours,
)
from dashboard.viewmodel.charts import Series

_profile_of = cached(lambda data, at: profile_likelihood(fit_of(data, at)))


def draw(ctx: Context) -> Panel:
    fit = believed(ctx)
    profile = _profile_of(lives(ctx), ctx.given(window))
    at_zero = profile.deviance[0] if profile.values[0] == 0 else fit.criteria.lrt_statistic
    series: list[Series] = [
        Line(profile.values, profile.deviance, "Profile likelihood", label="none"),
        Points([fit.sigma2], [0], "Estimate", colours.FIT, size=11),
        Points([0], [at_zero], "No slowdown", colours.REFERENCE, size=11),
    ]
    end = profile.values[-1] if profile.high is None else profile.high
    marks: list[Shade | Rule] = [Shade(profile.low, end), Rule(y=profile.cut_off, label="95% limit")]
    top = 5 * (max(profile.deviance.max(), at_zero) // 5 + 1)
    x, y = (
        Axis("Spread of frailty"),
        Axis("Loss of fit (twice the log likelihood)", range=(-top / 25, top)),
    )
    chart = Chart(
        "profile_likelihood", "Profile likelihood: how much worse each spread fits", x, y, series, marks
    )
    allowed = f"from {profile.low:.3g} " + ("upwards" if profile.high is None else f"to {profile.high:.3g}")
    zero = "leaves out" if profile.low else "includes"
    answer = (
        f"A spread of frailty of {fit.sigma2:.3g} at age {fit.sample.start:.0f} fits best, and the 95% range "
        f"runs {allowed}. That {zero} zero, which would mean no slowdown."
    )
    notes = list(profile.notes)
    if fit.method == "recommended":
        notes.append(
            "The loss of fit is scaled to allow for extra scatter, and for a test that looks one way at 0."
        )
    elif fit.criteria.choices["lrt"] and not profile.low:
        notes.append(
            "The test still finds a slowdown: it looks one way only, and this range looks both ways."
        )
    summary = {"sigma2_low": profile.low, "sigma2_high": profile.high}
    return Panel([chart], answer, notes=notes, summary=summary, code=_code)


def _code(script: Script) -> dict[str, Code]:
    profile = script.call("profile", profile_likelihood, Code("fit"))
    return {"sigma2_low": Code(f"{profile}.low"), "sigma2_high": Code(f"{profile}.high")}
