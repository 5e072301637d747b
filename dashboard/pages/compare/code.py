"""Python that repeats the page's result."""

from dataclasses import asdict

from dashboard.pages.compare.fits import How, Plan, plan
from dashboard.pages.compare.method_settings import TESTED, how
from dashboard.pages.compare.settings import pool_of
from dashboard.pages.compare.sources import source_code
from dashboard.viewmodel import Context


def code(ctx: Context) -> str:
    chosen = ctx.given(plan)
    loading, population = ctx.selection.code(), ""
    if chosen.by:
        # Each sex meets its own table, so the data must not be summed over the sexes first.
        loading = loading.rpartition(".select(")[0]
        population = f", groups={dict(chosen.groups)!r}" * bool(chosen.groups) + ', by=["sex"]'
    lines = [f"from core import compare\n{loading}"]
    names = {s.sex: f"{s.sex}_table" if chosen.by else "standard" for s in chosen.sources}
    for source in chosen.sources:
        lines += [line for line in source_code(ctx, source, names[source.sex]).splitlines() if line]
    if chosen.by:
        lines.append('standard = {"female": female_table, "male": male_table}')
    lines.append(f"experience = compare.Experience.of(data, {chosen.model!r}{population})")
    lines.append(f"study = compare.experience_study({', '.join(_study_arguments(chosen))})")
    arguments = ["study"]
    if ctx[TESTED] == "graduation":
        method = ctx.given(how)
        plain = asdict(How(method.method))
        changed = "".join(
            f", {key}={value!r}" for key, value in asdict(method).items() if value != plain[key]
        )
        lines.append(f"graduation = compare.graduate(study, {method.method!r}{changed})")
        arguments.append("graduation")
    arguments += [f"pool={pool_of(ctx)}"] * (pool_of(ctx) is not None)
    lines.append(f"tests = compare.run_tests({', '.join(arguments)})")
    lines.append('summary = {"chi_square": tests.chi_square, "df": tests.df, "p_value": tests.p_value}')
    if chosen.sources:
        lines.append('summary["actual_to_expected"] = float(compare.actual_to_expected(study).ratio[0])')
    every = "\n".join(lines).splitlines()
    imports = dict.fromkeys(line for line in every if line.startswith("from "))
    return "\n".join([*imports, "", *(line for line in every if line and line not in imports)])


def _study_arguments(chosen: Plan) -> list[str]:
    arguments = ["experience", *["standard"] * bool(chosen.sources), f"ages={chosen.ages}"]
    optional = {
        "years": (chosen.years, None),
        "scale": (chosen.scale, 1),
        "shift": (chosen.shift, 0),
        "year": (chosen.observed_year, None),
        "align": (chosen.align, True),
    }
    arguments += [f"{name}={value}" for name, (value, usual) in optional.items() if value != usual]
    if chosen.scales:
        pairs = (
            f"{s!r}: compare.improvement_scale({key!r}, {chosen.base_year})"
            for s, key in chosen.scales.items()
        )
        arguments.append(f"improvement={{{', '.join(pairs)}}}")
    elif chosen.improvement is not None:
        maker = "improvement_scale" if isinstance(chosen.improvement, str) else "Improvement.flat"
        arguments.append(f"improvement=compare.{maker}({chosen.improvement!r}, {chosen.base_year})")
    return arguments
