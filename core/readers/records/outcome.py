"""Which records ended in death."""

import re

import numpy as np

from core.arrays import Array
from core.readers.describe import listed
from core.readers.language import vocabulary
from core.readers.language.numbers import plain_label
from core.readers.language.words import fold, mentions
from core.readers.log import Log
from core.readers.records.names import is_of_another
from core.readers.tables.table import Field

_DEATH_WORDS = {word for word in vocabulary.DIED if len(word) > 3} - {"claim"}


def read_outcome(field: Field, wanted: Array, reverse: bool, log: Log) -> Array:
    """1 for a death, 0 for any other end, and NaN where the cell does not say.

    Only the labels in `wanted` rows count. With `reverse`, a yes means that the person left alive.
    """
    if wanted.all():
        return _outcomes(field, *field.cells.labels, reverse, log)
    codes, labels = field.cells.labels
    outcome = np.full(len(labels), np.nan)
    if wanted.any():
        outcome[codes[wanted]] = _outcomes(field, *field.cells.take(wanted).labels, reverse, log)
    return outcome[codes]


def _outcomes(field: Field, codes: Array, labels: list[str], reverse: bool, log: Log) -> Array:
    labels = list(map(plain_label, labels))
    words = [fold(label) if not label.startswith("-") else label for label in labels]
    rows = np.bincount(codes)
    flags = np.array([word in vocabulary.YES or word in vocabulary.NO for word in words])
    codes_beyond = any(re.fullmatch(r"[2-9]", word) for word in words)
    stated = np.array([bool(label) for label in labels])
    if not codes_beyond and rows[flags].sum() > 0.7 * rows[stated].sum():
        deaths = vocabulary.NO if reverse else vocabulary.YES
        died = np.array([word in deaths for word in words])
        if fold(field.heading) == "censor":  # textbooks use it both ways round
            died = _ask(field, labels, None, log)
        elif fold(field.heading) not in ("event", "died", "dead", "death", "censored", "alive") or log.given(
            "death"
        ):
            died = _ask(field, labels, died, log)
        return np.where(flags, died, np.nan)[codes]
    died = np.array([_means_death(word) for word in words])
    alive = np.array([word in vocabulary.LEFT_ALIVE for word in words])
    # Among several unexplained codes, D may as well be deferred or disabled.
    vague = {words[i] for i in np.flatnonzero(died)} == {"d"} and (stated & ~alive & ~died).sum() > 1
    if (died.any() and not vague) or (alive | ~stated).all():
        died = _ask(field, labels, died, log)
    else:
        died = _ask(field, labels, None, log)
    if others := [label or "(empty)" for label, dead in zip(labels, died, strict=True) if not dead]:
        say = log.note if (died | alive | ~stated).all() or log.given("death") else log.warn
        verb = "ends" if len(others) == 1 else "end"
        say(f"In “{field.name}”, {listed(others)} {verb} observation without a death.")
    return died.astype(float)[codes]


def _means_death(word: str) -> bool:
    return word in vocabulary.DIED or (
        mentions(word, _DEATH_WORDS) and not mentions(word, ("not", "no", "non")) and not is_of_another(word)
    )


def _ask(field: Field, labels: list[str], guess: Array | None, log: Log) -> Array:
    """The answer is one label, several joined by `+`, or `none`."""
    default = None
    if guess is not None:
        default = "+".join(dict.fromkeys(label for label, dead in zip(labels, guess, strict=True) if dead))
        default = default or "none"
    options = {label: label for label in sorted(set(filter(None, labels)))[:30]} | {"none": "Nobody died"}
    text = f"Which value in the column “{field.name}” means that the person died?"
    answer = log.ask(
        "death",
        text,
        options,
        default,
        also=lambda answer: answer == default or set(answer.split("+")) <= {*labels},
    )
    if guess is not None and answer == default:
        if guess.any():
            log.assume("death", f"In “{field.name}”, {answer.replace('+', ' or ')} is taken to mean a death.")
        return guess
    return np.array([label == answer or label in answer.split("+") for label in labels])
