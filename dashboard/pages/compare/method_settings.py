"""The settings that choose a graduation, and whether it or the standard is tested."""

import re

from core.compare import (
    FITS,
    METHOD_FAMILIES,
    METHODS,
    Battery,
    Graduation,
    run_tests,
)
from core.errors import InputError
from dashboard.pages.compare.fits import (
    GraduationOptions,
    graduated_options,
    graduated_study,
    graduation_of,
    study,
)
from dashboard.pages.compare.settings import MODEL, has_standard, is_lecture, pool_of
from dashboard.viewmodel import Choice, Context, Number, Option, Override

WHOLE_YEARS = "whole-years"
_TAB = ("graduation",)
#: What each graduation draws, as it stands in a sentence. A law that has no such words goes by its name.
CURVES = {key: f"the {name} law" for key, name in METHODS.items()} | {
    "whittaker": "a flexible curve",
    "moving-average": "a moving average",
    "bands": "one rate for each age band",
    "multiple": "a multiple of the standard",
    "linear": "a multiple of the standard plus a constant",
    "shift": "the standard shifted in age",
    "constant": "one rate for all ages",
    "gompertz": "a steady rise",
    "makeham": "a steady rise plus a constant",
    "kannisto": "a rise that levels off at 1",
    "beard": "a rise that levels off",
    "perks": "a rise that levels off, plus a constant",
    "gamma-gompertz": "a rise that slows as the frail die",
    "generalized-perks": "a rise that slows for a time",
    "wittstein": "a rise towards a highest age",
    "heligman-pollard": "a curve for the whole of life",
}
_SELF_NAMED = ("moving-average", "bands", "constant", *METHOD_FAMILIES["reference"])
_ALSO_KNOWN = {
    "whittaker-henderson": "whittaker",
    "age-shift": "shift",
    "age-bands": "bands",
    "generalised-perks": "generalized-perks",
}


def _label(method: str) -> str:
    curve, name = CURVES[method], METHODS[method]
    return curve[0].upper() + curve[1:] + ("" if method in _SELF_NAMED or name in curve else f" ({name})")


def _methods(ctx: Context) -> list[Option]:
    lacking = None if has_standard(ctx) else "it needs a standard table"
    options = [
        Option(key, _label(key), lacking if family == "reference" else None)
        for family, keys in METHOD_FAMILIES.items()
        for key in keys
    ]
    return [*options, Option("none", "None")]


def _as_in_lecture(ctx: Context) -> bool:
    return ctx[GRADUATION] == "gompertz" and ctx[MODEL] == "binomial"


def _fits(ctx: Context) -> list[Option]:
    lacking = None if _as_in_lecture(ctx) else "for Gompertz under the binomial model only"
    return [Option(key, name, lacking if key == WHOLE_YEARS else None) for key, name in FITS.items()]


def _automatic(ctx: Context) -> float:
    fitted = graduation_of(
        ctx.given(graduated_options), GraduationOptions("whittaker", order=int(ctx[ORDER]))
    )
    return fitted.parameters["smoothness"].value


def _is_whittaker(ctx: Context) -> bool:
    return ctx[GRADUATION] == "whittaker"


class _Method(Choice):
    """A link may also name a method as the page does."""

    def parse(self, text: str, ctx: Context) -> str:
        name = re.sub(r"[\s_–]+", "-", text.strip().casefold())
        return super().parse(_ALSO_KNOWN.get(name, name), ctx)


GRADUATION = _Method(
    "graduation",
    "Graduation",
    "How the rates are made smooth.",
    lambda ctx: "gompertz" if is_lecture(ctx) else "whittaker",
    tabs=("graduation", "value"),
    options=_methods,
)
FIT = Choice(
    "fit",
    "Fitted by",
    "",
    lambda ctx: WHOLE_YEARS if is_lecture(ctx) and _as_in_lecture(ctx) else "likelihood",
    tabs=_TAB,
    applies=lambda ctx: ctx[GRADUATION] not in ("whittaker", "none"),
    options=_fits,
)
ON = Choice(
    "on",
    "The relation holds for",
    "",
    lambda ctx: "q" if ctx[MODEL] == "binomial" else "mu",
    tabs=_TAB,
    applies=lambda ctx: ctx[GRADUATION] in ("multiple", "linear"),
    options={"mu": "The force of mortality (μ)", "q": "The chance of dying (q)"},
)
WIDTH = Number(
    "width",
    "Ages averaged",
    "More is smoother, but blurs the slope.",
    5,
    tabs=_TAB,
    applies=lambda ctx: ctx[GRADUATION] in ("bands", "moving-average"),
    bounds=(1, 20),
)
SMOOTHNESS = Override(
    "smoothness",
    "Smoothness",
    "Left follows the data; right is smoother.",
    tabs=("graduation", "value"),
    applies=_is_whittaker,
    bounds=Graduation.SMOOTHNESS_RANGE,
    log=True,
    estimate=_automatic,
    resting="best value",
)
ORDER = Choice(
    "order",
    "Smoothest curve allowed",
    "What great smoothness tends to.",
    "2",
    tabs=_TAB,
    applies=_is_whittaker,
    options={"1": "Level (order 1)", "2": "A steady rise (order 2)", "3": "A bending rise (order 3)"},
)


def _default_subject(ctx: Context) -> str:
    chosen = ctx.is_set(GRADUATION) and ctx[GRADUATION] != "none"
    return "graduation" if chosen or not has_standard(ctx) else "standard"


TESTED = Choice(
    "tested",
    "Rates to test",
    "",
    _default_subject,
    tabs=("tests",),
    options=lambda ctx: [
        Option("standard", "The standard table", None if has_standard(ctx) else "there is no standard"),
        Option("graduation", f"The graduation: {METHODS.get(ctx[GRADUATION], 'none')}"),
    ],
)


def graduation_options(ctx: Context) -> GraduationOptions:
    if ctx[GRADUATION] == "none":
        raise InputError("No graduation is chosen. Choose one on the Graduation tab.")
    return GraduationOptions(
        ctx[GRADUATION], ctx[FIT], ctx[ON], int(ctx[WIDTH]), ctx[SMOOTHNESS], int(ctx[ORDER])
    )


def graduation(ctx: Context) -> Graduation:
    return graduation_of(ctx.given(graduated_options), ctx.given(graduation_options))


def standard_tests(ctx: Context) -> Battery:
    return run_tests(ctx.given(study), None, pool_of(ctx))


def graduation_tests(ctx: Context) -> Battery:
    return run_tests(ctx.given(graduated_study), ctx.given(graduation), pool_of(ctx))


def tested_graduation(ctx: Context) -> Graduation | None:
    return ctx.given(graduation) if ctx[TESTED] == "graduation" else None


def chosen_tests(ctx: Context) -> Battery:
    return ctx.given(graduation_tests if ctx[TESTED] == "graduation" else standard_tests)
