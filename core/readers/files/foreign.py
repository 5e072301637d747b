"""Files of statistics packages, parquet and PC-Axis, as CSV. Each library is imported when first needed."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.errors import InputError
from core.readers.files.session import remembered
from core.readers.language.words import WHOLE, roles_of
from core.readers.limits import check_size
from core.readers.records.names import identifies, record_word

#: A table's name within its file, the line of title above it, and the table.
_Tables = Iterator[tuple[str, str, pd.DataFrame]]


@remembered
def as_csv(name: str, content: bytes) -> dict[str, bytes] | None:
    """Each table in the file by its name, or None if the file is of none of these formats."""
    kind = next((kind for kind, (start, _) in _FORMATS.items() if re.match(start, content[:200])), None)
    if kind is None:
        return None
    try:
        with warnings.catch_warnings(
            action="ignore"
        ):  # of classes and encodings, which the review shows anyway
            tables = {key: _written(name, title, frame) for key, title, frame in _FORMATS[kind][1](content)}
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"{name} is damaged, or a kind of {kind} file that cannot be read. Save its table as CSV."
        ) from error
    if not tables:
        raise InputError(f"{name} holds no data frame, matrix by age or StMoMo data. Save its table as CSV.")
    return tables


def _written(name: str, title: str, frame: pd.DataFrame) -> bytes:
    check_size(name, *frame.shape)
    heading = io.StringIO()
    csv.writer(heading, lineterminator="\n").writerows([[title]] if title else [])
    return (heading.getvalue() + frame.to_csv(index=False, lineterminator="\n")).encode()


def _parquet(content: bytes) -> _Tables:
    from fastparquet import ParquetFile

    file = ParquetFile(io.BytesIO(content))
    check_size("The parquet file", file.count(), len(file.columns))
    frame = file.to_pandas()
    yield "", "", frame.reset_index(drop=frame.index.names in ([None], ["index"], ["__index_level_0__"]))


def _stata(content: bytes) -> _Tables:
    with pd.read_stata(io.BytesIO(content), iterator=True) as file:
        yield "", "", _by_labels(file.read(), file.variable_labels())


def _spss(content: bytes) -> _Tables:
    from pyreadstat import read_sav

    frame, about = read_sav(io.BytesIO(content), apply_value_formats=True)
    yield "", "", _by_labels(frame, about.column_names_to_labels)


def _by_labels(frame: pd.DataFrame, labels: Mapping[Any, str | None]) -> pd.DataFrame:
    """A variable such as `v3` goes by its label, if that says what it holds and its name does not."""

    def says(text: str) -> bool:
        return bool(record_word(text) or identifies(text) or any(fit == WHOLE for _, fit in roles_of(text)))

    return frame.rename(
        columns={k: label for k, label in labels.items() if label and says(label) and not says(k)}
    )


def _pc_axis(content: bytes) -> _Tables:
    from pyaxis.data_processing import get_dimensions
    from pyaxis.metadata_processing import metadata_extract, metadata_split_to_dict

    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        stated = re.search(rb'CODEPAGE="([\w-]+)"', content)
        text = content.decode(stated[1].decode() if stated else "cp1252", "replace")
    elements, data = metadata_extract(text)
    about = metadata_split_to_dict(elements)
    names, levels = get_dimensions(about)
    figures = re.findall(r'"[^"]*"|[^\s,"]+', data)
    if len(figures) != np.prod([len(level) for level in levels], dtype=float):
        raise ValueError("the figures do not fill the table")
    frame = pd.MultiIndex.from_product(levels, names=names).to_frame(index=False)
    frame["value"] = [figure.strip('"') for figure in figures]
    yield "", " ".join(about.get("TITLE") or about.get("CONTENTS", [])), frame


def _r(content: bytes) -> _Tables:
    from rdata.conversion import DEFAULT_CLASS_MAP, convert
    from rdata.parser import parse_data

    classes = {
        **DEFAULT_CLASS_MAP,
        "Date": lambda days, _: pd.to_datetime(_figures(days), unit="D"),
        "POSIXct": _local_times,
    }
    saved = parse_data(content, extension=".rda" if content.startswith(b"RD") else ".rds")
    yield from _r_tables("", convert(saved, classes, default_encoding="utf-8"))


def _local_times(seconds: Any, attributes: Mapping[str, Any]) -> pd.DatetimeIndex:
    zone = str(next(iter(attributes.get("tzone", [])), "")) or "UTC"
    return pd.to_datetime(seconds, unit="s", utc=True).tz_convert(zone).tz_localize(None)


def _r_tables(name: str, value: Any) -> _Tables:
    if isinstance(value, pd.DataFrame):
        yield name, "", value
    elif isinstance(value, Mapping) and {"Dxt", "Ext", "ages", "years"} <= set(value):
        yield name, "", _stmomo(value)
    elif isinstance(value, Mapping) and {"rate", "pop", "age", "year"} <= set(value):
        yield name, "", _demogdata(value)
    elif isinstance(value, Mapping):
        for key, item in value.items():
            yield from _r_tables(f"{name}/{key}".lstrip("/"), item)
    elif getattr(value, "ndim", 0) == 2 and len(getattr(value, "coords", ())) == 2:
        yield (
            name,
            "",
            value.to_pandas().rename_axis("age").reset_index(),
        )  # demographers put ages down the side


def _stmomo(data: Mapping[str, Any]) -> pd.DataFrame:
    """Deaths and exposures as matrices of age by year, with the kind of exposure and the sex."""
    frame = pd.MultiIndex.from_product([data["ages"], data["years"]], names=["age", "year"]).to_frame(
        index=False
    )
    kind, series = (str(np.ravel(data.get(key, ""))[0]).lower() for key in ("type", "series"))
    if series in ("female", "male", "total"):
        frame["sex"] = series
    exposure = "initial_exposure" if kind == "initial" else "exposure"
    for column, key in (("deaths", "Dxt"), (exposure, "Ext")):
        frame[column] = _figures(data[key])
    return frame


def _demogdata(data: Mapping[str, Any]) -> pd.DataFrame:
    """The demography package's central rates and exposures: a matrix of age by year for each series."""
    if (kind := str(np.ravel(data.get("type", "mortality"))[0])) != "mortality":
        raise InputError(f"This demogdata object holds {kind}. Save one of mortality.")
    series = list(data["rate"])
    column = "sex" if set(series) <= {"female", "male", "total"} else "group"
    cells = pd.MultiIndex.from_product([series, data["age"], data["year"]], names=[column, "age", "year"])
    figures = {
        name: np.concatenate([_figures(data[key][each]) for each in series])
        for name, key in (("mx", "rate"), ("exposure", "pop"))
    }
    return pd.DataFrame(figures, cells).reset_index()


def _figures(matrix: Any) -> Array:
    return np.ma.filled(np.ma.array(matrix, float), np.nan).ravel()


#: How each format's files begin, and its reader.
_FORMATS: dict[str, tuple[bytes, Callable[[bytes], _Tables]]] = {
    "parquet": (rb"PAR1[\x00-\x1f]", _parquet),
    "Stata": (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", _stata),
    "SPSS": (rb"\$FL[23]", _spss),
    "R": (rb"RD[XA][23]\r?\n|X\n\0\0\0[\x02\x03]", _r),
    "PC-Axis": (
        rb'(\xef\xbb\xbf)?\s*(CHARSET|AXIS-VERSION|CODEPAGE|LANGUAGE|DECIMALS|MATRIX) *= *["\d]',
        _pc_axis,
    ),
}
