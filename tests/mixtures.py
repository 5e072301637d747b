"""Random mixes of sexes, groups, blanks and totals, each with the plain table of its true cells."""

import itertools

import numpy as np
import pandas as pd

from core.data import Counts, Lifespans

LEVELS = {"sex": ["female", "male"], "plan": ["a", "b"], "region": ["north", "south", "west"]}


def _truth(random):
    """Every combination of known levels, and one to three rows in which some are unknown."""
    known = list(itertools.product(*LEVELS.values()))
    odd = [["unknown" if random.random() < 0.5 else v for v in known[i]] for i in random.integers(12, size=3)]
    labels = pd.DataFrame([*known, *odd], columns=list(LEVELS)).drop_duplicates()
    truth = labels.merge(pd.DataFrame({"age": [70, 71]}), how="cross")
    return truth.assign(deaths=random.integers(1, 5, len(truth)))


def mixed_records(seed):
    """Each life dies after half a year. An unknown sex is `total`, as the readers give it, or blank."""
    truth = _truth(np.random.default_rng(seed))
    lives = truth.loc[truth.index.repeat(truth.deaths)]
    labels = lives[list(LEVELS)].replace({"sex": {"unknown": "total"}} if seed % 2 else {"unknown": None})
    records = labels.assign(entry_age=lives.age, exit_age=lives.age + 0.5, event=1)
    return Lifespans(records), truth.assign(exposure=truth.deaths / 2)


def mixed_counts(seed):
    """With a random part of the totals that a publisher could give. A total may hide an unknown sex."""
    random = np.random.default_rng(seed)
    truth = _truth(random)
    truth["exposure"] = random.integers(50, 90, len(truth))
    tables = [truth]
    for over in (["sex"], ["plan"], ["region"], ["plan", "region"], list(LEVELS)):
        totals = {name: "total" if name == "sex" else "all" for name in over}
        summed = truth.assign(**totals).groupby([*LEVELS, "age"], as_index=False).sum()
        if over == ["sex"] and seed % 2:
            tables = [truth[truth.sex != "unknown"], summed]
        elif random.random() < 0.5 and not (seed % 2 and "sex" not in over):
            tables.append(summed.sample(frac=0.7, random_state=seed))
    return Counts(pd.concat(tables)), truth
