"""The role that each route needs when accounts are on. A route that is not listed is open to nobody.

Which data sets a request may then see is for `storage.rights` to say, and how finely a viewer may see them
for `viewmodel.disclosure`.
"""

from flask import Response, request

from dashboard.hosting.error_pages import refusal
from dashboard.storage import rights, transaction

_DRAFTING = "upload begin progress cancel review answer mark forget remove discard save mapping.json"
#: Routes that hand data out, which the audit trail records.
_VIEWS = ("/_download", "/_export")
_RECORDS = ("/_data/tidy/<dataset_id>.csv", "/_data/originals/<dataset_id>")
_ROUTES = {
    "viewer": (
        *("/", "/<path:path>", "/assets/<path:filename>", "/_favicon.ico", "/logout"),
        *("/_dash-layout", "/_dash-dependencies", "/_reload-hash"),
        "/_dash-component-suites/<string:package_name>/<path:fingerprinted_path>",
        *("/_view", "/_picks", "/_search", "/_job", *_VIEWS),
    ),
    "editor": (
        *_RECORDS,
        *(f"/_data/{act}" for act in (*_DRAFTING.split(), "mend", "rename", "delete", "open")),
        *("/_data/template/<kind>.csv", "/_save", "/_stories", "/team", "/team/data"),
    ),
    "administrator": ("/team/users", "/_dash-update-component"),
}
NEEDS = {rule: role for role, rules in _ROUTES.items() for rule in rules}
#: Characters of a downloaded view's link that the trail keeps.
_LONGEST_SUBJECT = 2_000


def refuse(who: rights.Actor) -> Response | None:
    if request.url_rule is None:
        return None  # Flask answers that there is no such route
    role = NEEDS.get(request.url_rule.rule)
    if role and who.is_at_least(role):
        return None
    return refusal(f"Your role, {who.role}, does not allow this. Ask an administrator.", 403)


def note_download(response: Response) -> Response:
    if response.status_code in (200, 206) and str(request.url_rule) in (*_VIEWS, *_RECORDS):
        subject = (request.view_args or {}).get("dataset_id") or request.get_json(force=True)["link"]
        action = "downloaded the originals of" if "/originals/" in request.path else "downloaded"
        with transaction() as connection:
            rights.note(connection, action, subject.replace("\0", "")[:_LONGEST_SUBJECT])
    return response
