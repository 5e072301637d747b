"""The stored form of a data set: a zip of `header.json` and one NumPy `.npy` file per column.

Nothing is compressed or parsed, so loading is quick and every number comes back to the last bit.
"""

import io
import json
import zipfile
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from core.data import Counts, Lifespans, Rates, Tally
from core.data.dataset import Data
from core.errors import InputError

FORMAT = 1
_TYPES: dict[str, type[Counts | Rates | Lifespans]] = {
    "counts": Counts,
    "rates": Rates,
    "lifespans": Lifespans,
}


def pack(data: Data) -> bytes:
    kind = next((name for name, cls in _TYPES.items() if isinstance(data, cls)), None)
    if kind is None:
        raise InputError("Only deaths with exposures, rates and individual records can be saved.")
    buffer = io.BytesIO()
    columns = []
    with zipfile.ZipFile(buffer, "w") as archive:
        for number, name in enumerate(data.table):
            values, description = _encoded(data.table[name])
            columns.append({"name": name, **description})
            with archive.open(f"{number}.npy", "w") as member:
                np.lib.format.write_array(member, values, allow_pickle=False)
        header = {
            "format": FORMAT,
            "type": kind,
            "fingerprint": data.fingerprint,
            "attributes": {
                f.name: getattr(data, f.name) for f in fields(data) if f.name not in ("table", "left_out")
            },
            "left_out": data.left_out,
            "columns": columns,
        }
        archive.writestr("header.json", json.dumps(header))
    return buffer.getvalue()


def unpack(content: bytes) -> Data:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            header = json.loads(archive.read("header.json"))
            if header["format"] != FORMAT:
                raise InputError("This data set was saved by a newer release. Upgrade Mortality Lab.")
            columns = {}
            for number, column in enumerate(header["columns"]):
                with archive.open(f"{number}.npy") as member:
                    columns[column["name"]] = _decoded(np.lib.format.read_array(member), column)
    except (zipfile.BadZipFile, KeyError, EOFError, json.JSONDecodeError):
        raise InputError(
            "The stored copy of this data set is damaged. Restore a backup, or add its files again."
        ) from None
    attributes = header["attributes"] | {"notes": tuple(header["attributes"]["notes"])}
    attributes["left_out"] = tuple(Tally(*tally) for tally in header.get("left_out", ()))
    data = _TYPES[header["type"]](pd.DataFrame(columns, copy=False), **attributes)
    vars(data)["fingerprint"] = header["fingerprint"]  # as the cached property would, without the hashing
    return data


def _encoded(column: pd.Series) -> tuple[np.ndarray, dict[str, Any]]:
    """Plain numbers as they are; anything else as positions in a list of levels, with −1 for missing."""
    description: dict[str, Any] = {"dtype": str(column.dtype)}
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        return column.to_numpy(), description
    coded = column.astype("category").cat
    return coded.codes.to_numpy(), description | {"levels": coded.categories.tolist()}


def _decoded(values: np.ndarray, description: dict[str, Any]) -> pd.Series:
    if "levels" not in description:
        return pd.Series(values, copy=False)
    return pd.Series(pd.Categorical.from_codes(values, description["levels"])).astype(description["dtype"])
