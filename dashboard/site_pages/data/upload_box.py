"""Where files are dropped, chosen or pasted."""

from typing import Any

from dash import html

from core.readers import MAX_BYTES, MAX_ROWS
from dashboard.site_pages.data.widgets import KINDS, action, attributes, download

_LIMIT = f"{MAX_BYTES // 10**6} MB"
TOO_LARGE = (
    f"That is more than the limit of {_LIMIT}. Split the data, or leave out the columns you do not need."
)


def upload_box(compact: bool) -> Any:
    """`compact` leaves the screen to a review. Dash has no file input, so the script adds one."""
    invitation = html.Div(
        [
            html.H2("Drop more files here" if compact else "Drop your files here"),
            html.Div(
                [
                    action("Choose files", "choose", "plain" if compact else "strong"),
                    action("Paste cells", "paste", "plain"),
                ],
                className="buttons",
            ),
            html.P(
                f"Up to {_LIMIT} after unpacking, and {MAX_ROWS // 10**6} million rows.", className="soft"
            ),
        ],
        id="drop-zone",
        className="drop-zone",
        **attributes(data_limit=str(MAX_BYTES), data_too_large=TOO_LARGE),
    )
    box = html.Div(
        [invitation, *([] if compact else [_guide()])], className="add compact" if compact else "add"
    )
    status = html.Div(id="upload-status", role="status")
    return html.Section([box, status, _paste_dialog()], **attributes(aria_label="Add data"))


def _guide() -> Any:
    templates = [
        download(KINDS[kind], f"_data/template/{kind}.csv", f"Template: {KINDS[kind]}")
        for kind in ("counts", "rates", "lifespans")
    ]
    return html.Div(
        [
            html.P(
                "Bring files as they were published: the Human Mortality Database, a statistics office, the "
                "Society of Actuaries, or your own records of members or policies."
            ),
            html.P(
                "CSV, text, Excel, OpenDocument, XTbML, PC-Axis, parquet, R, Stata, SPSS or zip. Deaths and "
                "exposures in separate files are joined. You see what was understood before saving.",
                className="soft",
            ),
            html.Div([html.Span("Templates:", className="soft"), *templates], className="templates"),
        ],
        className="guide",
    )


def _paste_dialog() -> Any:
    form = html.Form(
        [
            html.H2("Paste cells", id="paste-title"),
            html.Label(
                "Copy the cells in your spreadsheet, with their headings, and paste them here.",
                htmlFor="pasted",
            ),
            html.Textarea(id="pasted", name="cells", rows=10, wrap="off", required=True),
            html.Div(
                [
                    action("Cancel", "close", "plain"),
                    html.Button("Read the cells", className="button strong"),
                ],
                className="buttons",
            ),
        ],
        **attributes(data_form="paste"),
    )
    return html.Dialog(form, id="paste-dialog", **attributes(aria_labelledby="paste-title"))
