"""Workbooks: xlsx, xlsb, xls and ods."""

import datetime
import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from python_calamine import CalamineWorkbook, SheetTypeEnum

from core.errors import InputError
from core.readers.files.extent import check_extent
from core.readers.files.session import remembered, report
from core.readers.files.sheet import Sheet
from core.readers.limits import check_size
from core.readers.log import Log


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class Workbook:
    """The names of a workbook's sheets, and each sheet when it is asked for."""

    def __init__(self, content: bytes, log: Log) -> None:
        self._log = log
        with self._guarded():
            self._book = _opened(content, log)
        self.names = [s.name for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]

    def sheet(self, name: str) -> Sheet:
        with self._guarded():
            return _sheet(self._book, name, self._log)

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in the Rust library is not an Exception
            raise self._log.error(
                "This workbook is damaged or needs a password. Open it, and save it again as xlsx or CSV."
            ) from error


@remembered
def _opened(content: bytes, log: Log) -> CalamineWorkbook:
    if content.startswith(b"PK"):
        check_extent(content, log)
    return CalamineWorkbook.from_filelike(io.BytesIO(content))


@remembered
def _sheet(book: CalamineWorkbook, name: str, log: Log) -> Sheet:
    sheet = book.get_sheet_by_name(name)
    if sheet.start is None:
        return Sheet.of(log.file, [])
    check_size(log.file, sheet.height + log.counts["rows"], sheet.width)

    def rows() -> Iterator[tuple[int, list[str | float]]]:
        for line, row in enumerate(sheet.iter_rows(), 1):
            if line % 10_000 == 0:
                report(line / sheet.height)
            yield line, [_cell(value) for value in row]

    return replace(Sheet.of(log.file, rows()), name=name)


def _cell(value: object) -> str | float:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value)
