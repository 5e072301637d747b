"""Böhnstedt and others (2019), and independent fits of their model to public data."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from core.data import Counts, Lifespans, load
from core.deceleration import FALSE_ALARMS, SCENARIOS, THRESHOLDS, fic, fit_deceleration, simulate_study
from core.deceleration.curve import GammaMakeham
from validation.check import Check, Real
from validation.coverage import SIZES, Coverage, deaths_named

#: Of 1,000 samples aged 90 and over, the shares in which each criterion chose gamma-Gompertz.
_CRITERIA = {"fic_sigma2": "FIC (σ²)", "pretest": "pre-test", "aic_star": "AIC*", "lrt": "5% test"}
_SHARES = {
    ("S1", 10_000): ("0.65", "0.58", "0.41", "0.29"),
    ("S1", 20_000): ("0.80", "0.74", "0.57", "0.45"),
    ("S1", 105_000): ("1.00", "1.00", "0.99", "0.98"),
    ("S2", 20_000): ("0.54", "0.47", "0.29", "0.19"),
    ("S3", 20_000): ("0.22", "0.16", "0.08", "0.04"),
}
_SAMPLES = 400


def checks(real: Real) -> Iterator[Check]:
    yield from _criteria()
    yield from _oldest_old()
    if real:
        yield from _dutch_women(real("lifespans_netherlands_92plus"))
        yield from _swedish_women(real("hmd_sweden"))
    yield from _simulation()


def _criteria() -> Iterator[Check]:
    case = "Thresholds for δ/κ"
    for name, label, root, level in (
        ("pretest", "Pre-test (squared error)", "0.83992", "0.2005"),
        ("fic", "FIC with focus σ² (absolute error)", "0.63989", "0.26"),
    ):
        yield Check(case, label, root, THRESHOLDS[name], 5e-6, "recomputed")
        yield Check(case, f"{label}: false alarms", level, FALSE_ALARMS[name], 0.5 / 10 ** (len(level) - 2))
    remark = "The Quebec records are confidential, so this starts from the printed δ and the κ it implies."
    for sex, delta, kappa, printed in ("women", 6.200, 5.558, "4.065"), ("men", 3.890, 6.997, "4.316"):
        ours = float(fic(delta, kappa)[1])
        yield Check("Table 1, focus σ²", f"FIC of gamma-Gompertz, {sex}", printed, ours, 1e-3, remark=remark)


def _oldest_old() -> Iterator[Check]:
    recomputed = pd.read_csv(Path(__file__).with_name("oldest-old-gamma-gompertz.csv"))
    counts = load("oldest-old").data
    assert isinstance(counts, Counts)
    fits = [
        fit_deceleration(counts.select(row.sex, {"country": row.country, "period": row.period}), (85, 110))
        for row in recomputed.itertuples()
    ]
    ours = pd.DataFrame(
        fit.gamma_gompertz.law.parameters | {"lrt_statistic": fit.criteria.lrt_statistic} for fit in fits
    )
    gaps = (ours - recomputed[ours.columns]).abs().max()
    case = "The 32 oldest-old sets, binomial, from age 85"
    for name, label, zero, tolerance in (
        ("a", "a", "0.000000", 2e-6),
        ("b", "b", "0.000000", 5e-6),
        ("sigma2", "σ²", "0.00000", 2e-5),
        ("lrt_statistic", "the likelihood ratio", "0.0000", 1e-3),
    ):
        yield Check(case, f"Largest gap in {label}", zero, float(gaps[name]), tolerance, "recomputed")


def _dutch_women(lifespans: Counts | Lifespans) -> Iterator[Check]:
    women = lifespans.select("female")
    fit = fit_deceleration(women, (95, 120))
    straight, bent = fit.gompertz.law.parameters, fit.gamma_gompertz.law.parameters
    case = "Dutch women from age 95, truncated on both sides"
    for figure, expected, ours, tolerance in (
        ("Deaths", "114214", fit.deaths, 0),
        ("Gompertz a", "0.015077", straight["a"], 1e-6),
        ("Gompertz b", "0.084633", straight["b"], 1e-6),
        ("Gamma-Gompertz a", "0.005171", bent["a"], 1e-6),
        ("Gamma-Gompertz b", "0.12141", bent["b"], 1e-5),
        ("σ²", "0.08821", bent["sigma2"], 2e-5),
        ("Likelihood ratio", "15.01", fit.criteria.lrt_statistic, 5e-3),
    ):
        yield Check(case, figure, expected, ours, tolerance, "recomputed")
    remark = "Deaths at 92 are incomplete. The page flags this fit as implausible and gives no verdict."
    yield Check(case, "σ² from age 92", "8", fit_deceleration(women).sigma2, 0.5, "recomputed", remark)


def _swedish_women(counts: Counts | Lifespans) -> Iterator[Check]:
    case = "Swedish women aged 60 to 104, 2015–2019"
    remark = "We take the rate over the year of age. The hazard at mid-age gives 0.1257 and 178.42."
    at_mid_age = "The reference takes the hazard at mid-age."
    for method, label, sigma2, deviance, tolerance, said in (
        ("paper", "without a Makeham term", "0.0000", "1180.56", 1.5, at_mid_age),
        ("recommended", "with it", "0.1246", "179.18", 0.01, remark),
    ):
        fit = fit_deceleration(counts.select("female"), (60, 104), years=(2015, 2019), method=method)
        ours = fit.rates.observed.deviance(fit.rates.expected / fit.rates.observed.exposure)
        yield Check(case, f"σ² {label}", sigma2, fit.sigma2, 1e-4, "recomputed", said)
        yield Check(case, f"Deviance {label}", deviance, ours, tolerance, "recomputed", said)


def coverage(samples: int = 400, seed: int = 11) -> Iterator[Coverage]:
    """Poisson deaths at single ages from 75 to 107, in a stationary population with a Makeham term."""
    random, ages = np.random.default_rng(seed), np.arange(75.0, 108)
    for sigma2, (sizes, scatter) in product((0.0, 0.16), SIZES):
        law = GammaMakeham(0.003, 0.13, sigma2, 60.0, 0.005)
        lived, rates = law.survival(75, ages + 0.5), law.central_rate(ages)
        exposure = np.outer(np.resize(sizes, samples), lived / (lived @ rates))
        draws = random.poisson(exposure * rates * random.lognormal(0, scatter, exposure.shape))
        tables = (
            pd.DataFrame({"age": ages, "deaths": died, "exposure": years})
            for died, years in zip(draws, exposure, strict=True)
        )
        fits = [fit_deceleration(Counts(table), method="recommended") for table in tables]
        size = deaths_named(sizes)
        if sigma2:
            held = [fit.interval[0] <= sigma2 <= (fit.interval[1] or np.inf) for fit in fits]
            yield Coverage.of(f"Spread of frailty of {sigma2:g}", size, scatter, "interval", held)
        else:
            alarms = [fit.verdict() == "slowdown" for fit in fits]
            yield Coverage.of("Verdict of a slowdown", size, scatter, "test", alarms)


def _simulation() -> Iterator[Check]:
    case = (
        f"Share of simulated samples that choose gamma-Gompertz (ours from {_SAMPLES}, the others from 1,000)"
    )
    studies = {}
    for seed, ((scenario, n), shares) in enumerate(_SHARES.items(), 1):
        ours = studies[scenario, n] = simulate_study(
            SCENARIOS[scenario], n, samples=_SAMPLES, seed=seed
        ).shares
        for (name, label), share in zip(_CRITERIA.items(), shares, strict=True):
            tolerance = _sampling_error(float(share))
            yield Check(case, f"{scenario}, {n:,} lives: {label}", share, ours[name], tolerance, "recomputed")
    ours = studies["S3", 20_000]
    yield Check(
        case, "S3, 20,000 lives: FIC (curvature)", "0.25", ours["fic_curvature"], _sampling_error(0.25)
    )
    for n, printed, recomputed in (10_000, "82.6", 58), (20_000, "37.1", 39):
        ours = studies["S1", n]
        lead = 100 * (ours["fic_curvature"] / ours["aic_star"] - 1)
        remark = f"A ratio of two simulated shares, so noisy. An independent simulation gave {recomputed}."
        tolerance = 15 if n == 20_000 else None
        yield Check(
            case, f"S1, {n:,} lives: FIC's lead over AIC*, %", printed, lead, tolerance, remark=remark
        )


def _sampling_error(share: float) -> float:
    """Three standard errors of the difference between the two simulations, plus rounding."""
    return round(0.005 + 3 * float(np.sqrt(max(share * (1 - share), 0.005) * (1 / _SAMPLES + 1 / 1000))), 3)
