"""The six tests of a standard table or a graduation, each with a verdict in words."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core.compare.deviations import ENOUGH, Deviations, deviations
from core.compare.graduation import Graduation, study_and_rates
from core.compare.statistics import SHARES, all_six
from core.compare.study import Study
from core.data import Counts, Lifespans
from core.result import Result
from core.wording import count

LEVEL = 0.05
#: Per test: its name, what it looks for, the verdict if it passes, and the age groups it needs.
_TESTS = {
    "chi_square": ("Chi-square", "Large gaps of any kind", "The gaps are within chance", 1),
    "standardised_deviations": (
        "Standardised deviations",
        "Gaps of unlikely sizes",
        "The sizes look like chance",
        # So that the outer intervals each expect a deviation.
        int(np.ceil(1 / SHARES[0])),
    ),
    "signs": ("Signs", "Too many ages on one side", "No lean to either side", 10),
    "cumulative_deviations": (
        "Cumulative deviations",
        "A bias in total deaths",
        "The total is within chance",
        1,
    ),
    "grouping_of_signs": ("Grouping of signs", "Long runs on one side", "No unusual runs", 20),
    "serial_correlation": (
        "Serial correlation",
        "Neighbours that err alike",
        "Neighbours err independently",
        20,
    ),
}


@dataclass(frozen=True)
class Outcome:
    name: str
    looks_for: str
    #: None where the test is undefined for this data.
    statistic: float | None
    p_value: float | None
    verdict: str
    #: Why the result is not to be trusted; empty if there is enough data.
    doubt: str

    @property
    def rejects(self) -> bool:
        return self.p_value is not None and self.p_value < LEVEL


@dataclass(frozen=True, eq=False, repr=False)
class Battery(Result):
    """The six tests of one set of rates, from `run_tests`."""

    deviations: Deviations
    #: The groups less the parameters fitted, or the effective number of them for a smoother.
    df: float
    tests: Mapping[str, Outcome]
    notes: tuple[str, ...] = ()
    #: The one of the notes that says the data is too thin for the tests; empty if it is not.
    caution: str = ""

    @property
    def chi_square(self) -> float:
        return float((self.deviations.z**2).sum())

    @property
    def p_value(self) -> float | None:
        """That of the chi-square test. None if no degree of freedom is left."""
        return self.tests["chi_square"].p_value

    @property
    def failed(self) -> list[str]:
        """The names of the tests that reject."""
        return [test.name for test in self.tests.values() if test.rejects]

    @property
    def summary(self) -> dict[str, Any]:
        actual, expected = float(self.deviations.actual.sum()), float(self.deviations.expected.sum())
        return {
            "chi_square": self.chi_square,
            "df": self.df,
            "p_value": self.p_value,
            "signs_p": self.tests["signs"].p_value,
            "cumulative_z": self.tests["cumulative_deviations"].statistic,
            "cumulative_p": self.tests["cumulative_deviations"].p_value,
            "actual_to_expected": actual / expected,
            "actual": actual,
            "expected": expected,
        }

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(list(self.tests.values()))


def run_tests(
    study: Study | Counts | Lifespans, graduation: Graduation | None = None, pool: float | None = None
) -> Battery:
    """Test the study's standard, or else a `graduation`, at the 5% level.

    Ages are pooled until each group expects `pool` deaths: by default 5, or 1 if all expect under 50.

    >>> from core.compare import experience_study
    >>> from core.data import load
    >>> home = load("care-home")
    >>> result = run_tests(experience_study(home.data, home.standard))
    >>> round(result.chi_square, 1), result.df, result.tests["signs"].verdict
    (7.1, 6, 'No lean to either side')
    """
    study, rates = study_and_rates(study, graduation)
    found = deviations(study.observed, rates, pool)
    z, fitted = found.z, graduation.parameter_count if graduation else 0
    df = max(z.size - fitted, 0)
    tests = {}
    for key, (statistic, p_value) in all_six(z, found.variance, df).items():
        name, looks_for, passed, _ = _TESTS[key]
        if np.isnan(p_value):
            tests[key] = Outcome(name, looks_for, None, None, "Cannot be run", _undefined(key, found))
        else:
            verdict = _failure(key, found) if p_value < LEVEL else passed
            doubt = _doubt(key, found, fitted)
            tests[key] = Outcome(name, looks_for, float(statistic), float(p_value), verdict, doubt)
    notes = []
    if found.pooled:
        notes.append(
            f"For the tests, {study.observed.ages.size} ages are pooled into {count(z.size, 'group')}, "
            f"to bring the expected deaths in each up to {found.least:g}."
        )
    caution = ""
    if tests["chi_square"].p_value is not None and tests["chi_square"].doubt:
        caution = (
            f"Thin data: under {ENOUGH} deaths are expected in {found.thin} of "
            f"{count(z.size, 'age group')}, so the tests are rough."
        )
        notes.append(caution)
    return Battery(found, df, tests, tuple(notes), caution)


def _failure(key: str, found: Deviations) -> str:
    if key == "signs":
        return f"Too many ages {'above' if np.sign(found.z).sum() > 0 else 'below'} expected"
    if key == "cumulative_deviations":
        return f"Too {'many' if found.actual.sum() > found.expected.sum() else 'few'} deaths in total"
    return {
        "chi_square": "The gaps are too large for chance",
        "standardised_deviations": "The sizes do not look like chance",
        "grouping_of_signs": "Long runs: the shape is wrong",
        "serial_correlation": "Neighbours err alike: the shape is wrong",
    }[key]


def _undefined(key: str, found: Deviations) -> str:
    if key == "chi_square":
        return "no degrees of freedom are left"
    if np.allclose(found.z, 0, atol=1e-6):
        return "actual equals expected"
    if key == "grouping_of_signs":
        return "every gap has the same sign"
    return "too few groups differ"


def _doubt(key: str, found: Deviations, fitted: float) -> str:
    groups, needed = found.expected.size, _TESTS[key][-1]
    if key == "cumulative_deviations":
        if fitted:
            return "the fit forces the totals to agree"
        return f"under {2 * ENOUGH} deaths are expected" if found.expected.sum() < 2 * ENOUGH else ""
    if groups < needed:
        return f"needs {needed} groups, has {groups}"
    # Cochran's rule.
    if found.thin > groups / 5 or found.expected.min() < 1:
        return f"{found.thin} of {groups} groups expect under {ENOUGH} deaths"
    return ""
