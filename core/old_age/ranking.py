"""The laws for old age, fitted by one likelihood and ranked by AIC."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from core.closure import LAST_AGE
from core.data import Data
from core.errors import FitError
from core.laws import LAWS, GeneralizedPerks, Law, LawFit, Observed, Wittstein, fit_law
from core.old_age.oldest import to_fit
from core.old_age.squares import ALPHA, K
from core.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class Ranking(Result):
    """The laws for old age in order of AIC, from `rank_laws`."""

    #: By the names in `LAWS`, the lowest AIC first.
    fits: Mapping[str, LawFit[Law]]
    #: Why each of the other laws for old age has no fit.
    failures: Mapping[str, str]
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, results: Mapping[str, LawFit[Law] | str]) -> "Ranking":
        """From each law's fit, or the reason why it has none."""
        fits = {name: fit for name, fit in results.items() if isinstance(fit, LawFit)}
        failures = {name: why for name, why in results.items() if isinstance(why, str)}
        if not fits:
            raise FitError("None of the laws can be fitted to these ages. Choose more ages or more years.")
        ranked = dict(sorted(fits.items(), key=lambda pair: pair[1].aic))
        notes = [f"{LAWS[name].NAME} is left out. {why}" for name, why in failures.items()]
        notes += [note for fit in ranked.values() for note in fit.notes]
        return cls(ranked, failures, tuple(dict.fromkeys(notes)))

    def refitted(self, name: str, **held: float) -> "Ranking":
        """With one law fitted again, holding these of its parameters."""
        observed = next(iter(self.fits.values())).observed
        return self.of({**self.fits, **self.failures, name: try_law(LAWS[name], observed, **held)})

    @property
    def summary(self) -> dict[str, Any]:
        return {"best_law": next(iter(self.fits))}

    def to_frame(self) -> pd.DataFrame:
        """A row for each law, with the number of parameters estimated and its AIC less the best."""
        rows = [(f.law.NAME, len(f.standard_errors), f.log_likelihood, f.aic) for f in self.fits.values()]
        frame = pd.DataFrame(rows, columns=["law", "estimated", "log_likelihood", "aic"])
        frame["behind"] = frame["aic"] - rows[0][-1]
        return frame


def rank_laws(
    observed: Data | Observed, alpha: float = ALPHA, k: float = K, max_age: float | None = None
) -> Ranking:
    """Fit every law that suits old age by maximum likelihood.

    `observed` comes from `oldest_ages`, or is one population, which is taken at its default ages and years.
    Generalized Perks takes `alpha` and `k` as known, and Wittstein its M if `max_age` is given.

    >>> from core.data import load
    >>> "kannisto" in rank_laws(load("denmark").data.select("male")).fits
    True
    """
    seen = to_fit(observed)
    held: dict[type[Law], dict[str, float]] = {GeneralizedPerks: {"alpha": alpha, "k": k}}
    if max_age is not None:
        held[Wittstein] = {"M": max_age}
    suited = {name: law for name, law in LAWS.items() if not law.NOT_FOR_OLD_AGE}
    return Ranking.of({name: try_law(law, seen, **held.get(law, {})) for name, law in suited.items()})


def try_law(law: type[Law], observed: Observed, **held: float) -> LawFit[Law] | str:
    """The fit, with its origin in the first age group, or the reason why there is none."""
    held |= law.origin_at((observed.middles if law is GeneralizedPerks else observed.ages)[0])
    try:
        fit = fit_law(law, observed, "likelihood", weights=None, **held)
    except FitError as error:
        return str(error)
    with np.errstate(all="ignore"):
        first, last = fit.law.hazard([observed.middles[0], LAST_AGE])
    if not first / 3 < last < 1e4:
        return "Its best curve collapses or explodes beyond these ages. Choose more ages or more years."
    if ((observed.ages >= held.get("M", np.inf)) & (observed.rates < 1)).any():
        note = (
            f"People in this data outlived Wittstein's highest age of {held['M']:g}, so its AIC is infinite. "
            "Its curve is fitted to the ages below that."
        )
        return replace(fit, log_likelihood=-np.inf, aic=np.inf, notes=(*fit.notes, note))
    if law is Wittstein and "M" not in held and fit.standard_errors["M"] is None and not observed.nominal:
        last_age = fit.law.parameters["M"]
        why = (
            "The data points to no highest age: Wittstein's formula fits better the higher M is."
            if last_age > LAST_AGE
            else "Wittstein's formula fits best with the lowest M that these ages allow."
        )
        note = f"{why} Its curve is drawn with M = {last_age:g}, where the search ends. That is no estimate."
        return replace(fit, notes=(*observed.notes, note))
    return fit
