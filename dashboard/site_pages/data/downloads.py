"""Data sets as tidy CSV, their original files, and the templates."""

import io
import zipfile

from flask import Blueprint, Response, send_file

from core.data import PublishedForecast
from core.errors import InputError
from core.readers import template, to_csv
from core.readers.tables.titles import stem
from dashboard import catalog
from dashboard.site_pages.data.draft_cookie import owner
from dashboard.site_pages.data.draft_reading import read_draft
from dashboard.storage import datasets, drafts
from dashboard.storage.files import content_of

routes = Blueprint("downloads", __name__)


@routes.get("/_data/tidy/<dataset_id>.csv")
def tidy(dataset_id: str) -> Response:
    dataset = catalog.get(dataset_id)
    if isinstance(dataset.data, PublishedForecast):
        raise InputError("This data set holds a model's parameters. Export them from the Forecast page.")
    return _attachment(f"{dataset.id}.csv", to_csv(dataset.data).encode(), "text/csv")


@routes.get("/_data/originals/<dataset_id>")
def originals(dataset_id: str) -> Response:
    """The uploaded file, byte for byte, or a zip of several."""
    files = datasets.originals(dataset_id)
    if not files:
        raise InputError("This data set was not made from files. Download it as CSV instead.")
    if len(files) == 1:
        return _attachment(files[0].name, content_of(files[0]), "application/octet-stream")
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for file in files:
            archive.writestr(file.name, content_of(file))
    return _attachment(f"{dataset_id}-originals.zip", buffer.getvalue(), "application/zip")


@routes.get("/_data/mapping.json")
def mapping() -> Response:
    """How the files under review are read, to upload beside their next edition."""
    understood = read_draft(drafts.load(owner() or ""))
    if not understood.reading.grids or not understood.reading.mapping:
        raise InputError("No table is read yet. Mark one on the Data page, and then download its mapping.")
    name = f"{stem(understood.reading.grids[0].file.partition(' [')[0])}.mapping.json"
    return _attachment(name, understood.reading.mapping.encode(), "application/json")


@routes.get("/_data/template/<kind>.csv")
def blank(kind: str) -> Response:
    return _attachment(f"{kind}-template.csv", template(kind).encode(), "text/csv")


def _attachment(name: str, content: bytes, mimetype: str) -> Response:
    response = send_file(io.BytesIO(content), mimetype, as_attachment=True, download_name=name)
    response.headers.update({"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"})
    return response
