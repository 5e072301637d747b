"""Decides which parts belong together: a table's sexes and years, and deaths or rates with exposures."""

from dataclasses import replace
from difflib import SequenceMatcher
from itertools import takewhile
from pathlib import PurePosixPath

import pandas as pd

from core.readers.align import aligned
from core.readers.language import vocabulary
from core.readers.language.words import fold
from core.readers.log import Log, Unanswered
from core.readers.part import Part, in_order

_MEASURE_WORDS = {
    word
    for role in ("deaths", "exposure", "population", "rate", "mx", "qx")
    for word in vocabulary.ROLES[role]
}
_TIMES = {
    "cohort": "year of birth",
    "year": "calendar year",
    "year_width": "periods of several years",
    "duration": "policy year",
}


def join(parts: list[Part], log: Log) -> list[Part]:
    parts = _stacked(parts, log)
    exposures = [part for part in parts if part.measures == ["exposure"]]
    needy = [part for part in parts if "exposure" not in part.measures]
    merits = {(part, other): merit for part in needy for other in exposures if (merit := _merit(part, other))}
    result: list[Part] = []
    used: set[Part] = set()
    for part in parts:
        if part in exposures:
            continue
        try:
            partner, joined = _with_partner(part, merits, log.about(part.files[0]))
        except Unanswered:
            used.update(other for own, other in merits if own is part)
        else:
            result.append(joined)
            used.update([partner] if partner else [])
    spare = [part for part in exposures if part not in used]
    lone = [part for part in result if part.measures == ["deaths"]]
    if len(spare) == len(lone) == 1 and (why := _obstacle(lone[0], spare[0])):
        log.about(lone[0].files[0]).warn(f"It is not joined with {spare[0].label}: {why}.")
    return result + spare


def _stacked(parts: list[Part], log: Log) -> list[Part]:
    """Parts with the same columns and no cell in common become one."""
    result: list[Part] = []
    for part in parts:
        for index, other in enumerate(result):
            if not _alike(part, other):
                continue
            table = pd.concat([other.table, part.table], ignore_index=True)
            keys = [key for key in part.keys if key != "age_width"]
            if not table.duplicated(keys).any() and not _ages_overlap(table, keys):
                files = tuple(dict.fromkeys(other.files + part.files))
                if len(files) > len(other.files):
                    log.note(
                        f"{part.label} is added to {other.files[0]}: the same table, for other "
                        "sexes or years."
                    )
                result[index] = replace(other, table=table, files=files, name=_shared_name(other, part))
                break
        else:
            result.append(part)
    return [part if part in parts else replace(part, table=in_order(part.table)) for part in result]


def _alike(part: Part, other: Part) -> bool:
    def traits(item: Part) -> tuple[object, ...]:
        return item.family, set(item.table), item.exposure_type, item.age_basis, item.part_years

    return traits(part) == traits(other)


def _ages_overlap(table: pd.DataFrame, keys: list[str]) -> bool:
    table = table.sort_values("age")
    series = [table[key] for key in keys if key != "age"] or [table["age"] * 0]
    following = table["age"].groupby(series, observed=True, dropna=False).shift(-1)
    return bool((following < table["age"] + table["age_width"] - 1e-9).any())


def _shared_name(part: Part, other: Part) -> str:
    if part.name == other.name:
        return part.name
    pairs = takewhile(
        lambda pair: pair[0] == pair[1], zip(part.name.split(), other.name.split(), strict=False)
    )
    shared = " ".join(word for word, _ in pairs).strip(" -–,")
    return shared if len(shared) > 2 else part.name


def _obstacle(part: Part, exposure: Part) -> str | None:
    """Why the two cannot be joined, if they are of different populations or kinds of time."""
    if fold(part.place) != fold(exposure.place) and part.place and exposure.place:
        return f"one is for {part.place} and the other for {exposure.place}"
    if part.part_years:
        return "the deaths are for part of a year, and the exposures for the whole"
    for name, words in _TIMES.items():
        if (name in part.table) != (name in exposure.table):
            return f"only one of them is by {words}"
    return "they count age differently" if part.age_basis != exposure.age_basis else None


def _merit(part: Part, exposure: Part) -> tuple[float, ...] | None:
    """How well the two suit each other; None if they cannot be joined."""
    if _obstacle(part, exposure):
        return None
    names = [
        " ".join(w for w in fold(item.name).split() if w not in _MEASURE_WORDS) for item in (part, exposure)
    ]
    return (
        PurePosixPath(part.files[0]).parent == PurePosixPath(exposure.files[0]).parent,
        round(SequenceMatcher(None, names[0], names[1]).ratio(), 2),
        "deaths" in part.table,
        len(part.measures) == 1,
        set(part.table["age"]) == set(exposure.table["age"]),
        "population" not in exposure.family,
    )


def _with_partner(
    part: Part, merits: dict[tuple[Part, Part], tuple[float, ...]], log: Log
) -> tuple[Part | None, Part]:
    """The exposures that suit this part best, unless they suit another part better still."""
    offered = {other.label: other for own, other in merits if own is part}
    if not offered:
        return None, part

    def claimed(other: Part) -> bool:
        own = merits[part, other]
        return any(merit[:4] > own[:4] for (_, wanted), merit in merits.items() if wanted is other)

    free = {label: merits[part, other] for label, other in offered.items() if not claimed(other)}
    best = [label for label, merit in free.items() if merit == max(free.values())]
    default = "none" if not best else best[0] if len(best) == 1 else None
    options = {label: label for label in offered} | {"none": "None of them"}
    answer = log.ask(
        "partner", "Which file holds the exposures that go with these figures?", options, default
    )
    if answer == "none":
        return None, part
    partner, said = offered[answer], Log({})
    table = aligned(part, partner, said)
    if table is None:
        log.warn(f"It is not joined with {answer}: they have no year, sex, group and age in common.")
        return None, part
    log.note(f"Joined with the exposures in {answer}.")
    log.notes.extend(said.notes)
    log.warnings.extend(said.warnings)
    for tally in said.left_out():
        log.cut(tally)
    files = tuple(dict.fromkeys(part.files + partner.files))
    source = "; ".join(dict.fromkeys((part.source, partner.source)))
    name = _shared_name(part, partner)
    return partner, replace(
        part, table=table, files=files, name=name, source=source, exposure_type=partner.exposure_type
    )
