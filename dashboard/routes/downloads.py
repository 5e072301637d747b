"""The routes that give a file: a block's numbers, or a whole page or story."""

from io import BytesIO

from flask import Blueprint, Response, send_file

from core.errors import InputError
from core.readers.write import table_to_csv
from dashboard.export import export
from dashboard.json_api import field
from dashboard.routes.analysis import block_at, context_for
from dashboard.viewmodel import Chart, Download, Table
from dashboard.viewmodel.link import Link

routes = Blueprint("downloads", __name__)


@routes.post("/_download")
def block() -> Response:
    ctx = context_for(Link.parse(field("link", str)))
    chosen = block_at(ctx, field("block", int))
    if isinstance(chosen, Download):
        return _file(chosen.filename, chosen.make())
    if not isinstance(chosen, Chart | Table):
        raise InputError("There is nothing to download here any more. Reload the page.")
    # With the byte-order mark, Excel reads the text as UTF-8.
    return _file(f"{ctx.page.path[1:]}-{chosen.name}.csv", table_to_csv(chosen.numbers()).encode("utf-8-sig"))


@routes.post("/_export")
def whole() -> Response:
    link, kind = Link.parse(field("link", str)), field("format", str)
    content = export(link, kind, context_for)
    return _file(f"mortality-lab-{link.path[1:]}.{kind}", content)


def _file(name: str, content: bytes) -> Response:
    plain = "".join(
        letter if letter.isascii() and (letter.isalnum() or letter in "._") else "-" for letter in name
    )
    return send_file(BytesIO(content), "application/octet-stream", as_attachment=True, download_name=plain)
