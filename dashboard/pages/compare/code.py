"""Python that repeats the page's answer, and the figures of the tab that is open."""

from collections.abc import Mapping
from dataclasses import asdict

from core.compare import (
    Experience,
    Improvement,
    Standard,
    actual_to_expected,
    experience_study,
    forecast_standard,
    full_table,
    graduate,
    rank_tables,
    risk_factors,
    run_tests,
    simulate_sizes,
    standard_table,
)
from dashboard.pages.compare import breakdown, factor_settings, factors, methods, ranking, testing, value
from dashboard.pages.compare.fits import StudyOptions, graduated_options, study_options
from dashboard.pages.compare.method_settings import GRADUATION, ORDER, TESTED, WIDTH, graduation_options
from dashboard.pages.compare.settings import has_standard, pool_of
from dashboard.pages.compare.sources import Source, is_forecast
from dashboard.pages.compare.standards import OWN
from dashboard.viewmodel import SEED, Code, Context, Script
from dashboard.viewmodel.scales import scale_code


def code(ctx: Context) -> Script:
    script, chosen, tab = Script(), ctx.given(study_options), ctx.tab.id
    script.load(ctx.dataset)
    tables = {source.sex: _table(script, ctx, source) for source in chosen.sources}
    study = _study(script, "study", chosen, tables)
    weighted, graduation = study, None
    graduates = ctx[GRADUATION] != "none" and (ctx[TESTED] == "graduation" or tab in ("graduation", "value"))
    if (graduates or tab == "methods") and ctx.given(graduated_options).amounts:
        weighted = script.assign("by_amounts", Code(f"{study}.by_amounts()"))
    if graduates:
        options = asdict(ctx.given(graduation_options))
        graduation = script.call("graduation", graduate, weighted, options.pop("method"), **options)
    tested, pool = graduation if ctx[TESTED] == "graduation" else None, pool_of(ctx)
    subject = weighted if tested else study
    parts = [script.call("tests", run_tests, subject, graduation=tested, pool=pool), tested]
    if has_standard(ctx):
        parts.append(script.call("total", actual_to_expected, study))
    summary = [f"{part}.summary" for part in parts if part]
    if has_standard(ctx):
        own = script.call("standard_tests", run_tests, study, pool=pool) if tested else "tests"
        summary.append(script.assign("of_standard", _chi_square("standard", own)))
    if tab == "tests":
        _tests(script, ctx, subject, tested)
    elif tab == "standard" and has_standard(ctx):
        script.assign("table_ages", Code(f"{next(iter(tables.values()))}.ages"))
        script.assign("deaths_left_out", Code(f"{study}.uncovered_deaths"))
    elif tab == "breakdown" and has_standard(ctx):
        summary.append(script.assign("of_tab", _breakdown(script, ctx, tables)))
    elif tab == "factors" and not factors.unavailable(ctx):
        summary += _factors(script, ctx, tables)
    elif tab == "ranking":
        summary.append(script.assign("of_tab", _ranking(script, ctx)))
    elif tab == "graduation" and graduation:
        fit = "tests" if tested else script.call("fit", run_tests, weighted, graduation, pool=pool)
        figures = _chi_square("graduation", fit)
        figures["graduation_parameters"] = Code(f"{graduation}.parameter_count")
        summary.append(script.assign("of_tab", figures))
    elif tab == "methods":
        summary.append(script.assign("of_tab", _methods(script, ctx, weighted)))
    elif tab == "value" and graduation:
        summary += _values(script, ctx, weighted, graduation)
    return script.finish(" | ".join(summary))


def _chi_square(subject: str, tests: str) -> dict[str, Code]:
    return {f"{subject}_{name}": Code(f"{tests}.{name}") for name in ("chi_square", "df", "p_value")}


def _table(script: Script, ctx: Context, source: Source) -> Code:
    if source.data is None:
        table = script.expression(standard_table, source.id)
    else:
        dataset = ctx.dataset if source.id == OWN else ctx.dataset_named(source.id)
        sex = source.sex if "sex" in source.data.table else "total"
        data = script.load(dataset, sex, dict(source.groups), f"{source.sex}_source", source.id == OWN)
        if is_forecast(source):
            return script.call(f"{source.sex}_table", forecast_standard, data, source.year)
        table = script.expression(Standard.of, data, pooled=source.pooled)
    year = "" if source.year is None else f".in_year({source.year})"
    return script.assign(f"{source.sex}_table", Code(table + year))


def _study(script: Script, variable: str, chosen: StudyOptions, tables: Mapping[str, Code]) -> Code:
    sex = chosen.sex if "sex" in chosen.data.table else "total"
    population = {"model": chosen.model, "sex": sex, "groups": chosen.groups or None, "by": chosen.by}
    return script.call(
        variable,
        experience_study,
        script.call("experience", Experience.of, Code("data"), **population),
        standard=tables if len(tables) > 1 else next(iter(tables.values()), None),
        ages=chosen.ages,
        years=chosen.years,
        exclude=chosen.exclude,
        scale=chosen.scale,
        shift=chosen.shift,
        improvement=_improvement(script, chosen),
        year=chosen.observed_year,
        align=chosen.align,
    )


def _improvement(script: Script, chosen: StudyOptions) -> Code | dict[str, Code] | None:
    def written(rate: float | str) -> Code:
        if isinstance(rate, str):
            return scale_code(script, rate, chosen.base_year)
        return script.expression(Improvement.flat, rate, chosen.base_year)

    if chosen.scales:
        return {sex: written(key) for sex, key in chosen.scales.items()}
    return None if chosen.improvement is None else written(chosen.improvement)


def _tests(script: Script, ctx: Context, study: Code, graduation: Code | None) -> None:
    script.assign("tests_run", Code("sum(test.p_value is not None for test in tests.tests.values())"))
    script.assign("tests_passed", Code("tests_run - len(tests.failed)"))
    script.assign("groups_tested, pooled", Code("tests.deviations.starts.size, tests.deviations.pooled"))
    if ctx[testing.SIMULATE]:
        draws = testing.SIMULATIONS, int(ctx[SEED])
        script.call("false_alarms", simulate_sizes, study, graduation, pool_of(ctx), *draws)


def _breakdown(script: Script, ctx: Context, tables: Mapping[str, Code]) -> dict[str, Code]:
    chosen, options = ctx.given(breakdown.split_options), breakdown.ratio_options(ctx)
    study = _study(script, "split", chosen, tables) if chosen.split else Code("study")
    bands = {"by": ctx[breakdown.BY], "band": int(ctx[breakdown.BAND]), "pool": pool_of(ctx)}
    script.call("breakdown", actual_to_expected, study, **bands, **options)
    whole = script.call("whole", actual_to_expected, study, **options)
    fields = {"credibility": "credibility", "blended_ratio": "blended"}
    fields |= {"actual_to_expected_amounts": "ratio"} if options["amounts"] else {}
    return {name: Code(f"{whole}.{field}[0]") for name, field in fields.items()}


def _factors(script: Script, ctx: Context, tables: Mapping[str, Code]) -> list[str]:
    named = factor_settings.population(ctx)
    data = Code(f"data.where({named!r})" if named else "data")
    standard = tables if len(tables) > 1 else next(iter(tables.values()), None)
    options = factor_settings.arguments(ctx)
    options["standard"] = standard if ctx[factor_settings.BASE] == "standard" else None
    fit = script.call("factors", risk_factors, data, ctx[factor_settings.FACTORS], **options)
    script.assign("ratios, gains", Code(f"{fit}.to_frame(), {fit}.contributions"))
    if not factor_settings.spans_a_life(ctx):
        return [f"{fit}.summary"]
    age, profile = int(ctx[factor_settings.PROFILE_AGE]), factor_settings.profile(ctx)
    years = Code(f"{fit}.life_expectancy({age}, {profile!r})")
    return [f"{fit}.summary", script.assign("of_tab", {"profile_expectancy": years})]


def _methods(script: Script, ctx: Context, study: Code) -> dict[str, Code]:
    one, age = Code("curve"), int(ctx[value.VALUE_AGE])
    fitted = script.expression(graduate, study, Code("name"), width=int(ctx[WIDTH]), order=int(ctx[ORDER]))
    script.assign("names", [row["graduation"] for row in ctx.given(methods.compared)[0]])
    script.assign("curves", Code(f"[{fitted} for name in names]"))
    tests = script.expression(run_tests, study, one, pool=pool_of(ctx))
    script.assign("curve_tests", Code(f"[{tests} for curve in curves]"))
    years = f"{script.expression(full_table, study, one)}.life_expectancy({age})"
    script.assign("years_left", Code(f"[{years} for curve in curves]"))
    return {"best_graduation": Code("min(curves, key=lambda curve: curve.aic).method")}


def _ranking(script: Script, ctx: Context) -> dict[str, Code]:
    chosen = ctx.given(ranking.ranked_options)
    study = _study(script, "alone", chosen, {})
    found = script.call(
        "ranking",
        rank_tables,
        study,
        any_sex=ctx[ranking.ANY_SEX],
        align=chosen.align,
        **ranking.filters(ctx),
    )
    order = "after_scaling" if ctx[ranking.RANK] == "scaled" else "as_it_stands"
    return {"best_table": Code(f"{found}.{order}[0].table.id")}


def _values(script: Script, ctx: Context, study: Code, graduation: Code) -> list[Code]:
    age, interest, parts = int(ctx[value.VALUE_AGE]), ctx[value.INTEREST] / 100, []
    for name in ("standard", "graduated") if has_standard(ctx) else ("graduated",):
        script.call(name, full_table, study, graduation=graduation if name == "graduated" else None)
        figures = {
            f"life_expectancy_{name}": Code(f"{name}.life_expectancy({age})"),
            f"annuity_{name}": Code(f"{name}.annuity({age}, {interest!r})"),
        }
        parts.append(script.assign(f"on_{name}", figures))
    return parts
