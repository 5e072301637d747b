"""The Team page: sharing and the bin, and for administrators the users and the audit trail."""

from datetime import UTC, datetime

from flask import Blueprint, redirect, render_template_string, request
from flask.typing import ResponseReturnValue
from sqlalchemy import select

from core.errors import InputError
from dashboard.accounts import holdings, users
from dashboard.components import url
from dashboard.components.app_shell import SITE_MENU
from dashboard.config import config
from dashboard.pages import all_pages
from dashboard.storage import datasets, rights, schema, transaction
from dashboard.storage.errors import refuse_in_demo

routes = Blueprint("team", __name__)
routes.before_request(refuse_in_demo)
#: Entries of the audit trail that the page shows.
_LATEST = 200
_PAGE = """<!DOCTYPE html>
<html lang="en-GB" class="team">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Team · Mortality Lab</title>
<link rel="icon" href="{{ prefix }}assets/logo.svg">
<link rel="stylesheet" href="{{ prefix }}assets/base.css">
<link rel="stylesheet" href="{{ prefix }}assets/screens.css">
{% macro start(route) %}<form method="post" action="{{ prefix }}team/{{ route }}">
<input type="hidden" name="csrf_token" value="{{ csrf_token() }}">{% endmacro %}
{% macro for_good(act, label) %}<details><summary class="button">{{ label }}</summary>
<button class="button strong" name="act" value="{{ act }}">Yes, for good</button></details>{% endmacro %}
{% macro role_and_password(role) %}<select name="role" aria-label="Role">
{% for each in roles %}<option {{ "selected" if each == role }}>{{ each }}</option>{% endfor %}</select>
<input name="password" type="password" autocomplete="new-password" placeholder="New password (optional)"
aria-label="New password">{% endmacro %}
<header>
<a class="brand" href="{{ prefix }}"><img src="{{ prefix }}assets/logo.svg" alt="">Mortality Lab</a>
<nav>{% for page in pages %}<a href="{{ url(page.opening_link()) }}">{{ page.title }}</a>{% endfor %}
<span class="gap"></span>{% for path, title in site_menu.items() %}
<a href="{{ url(path) }}">{{ title }}</a>{% endfor %}
<a href="{{ url("/team") }}" aria-current="page">Team</a></nav>
</header>
<main class="screen">
<h1>Team</h1>
{% if problem %}<p role="alert" class="message warning">{{ problem }}</p>{% endif %}
<h2>Sharing</h2>
{% for set in sets if not set.binned %}{{ start("data") }}<input type="hidden" name="id" value="{{ set.id }}">
  <span><b>{{ set.name }}</b> is {{ "private to " ~ set.private_to if set.private_to else "shared" }}.</span>
  {% if set.private_to %}<button class="button plain" name="act" value="share">Share with the team</button>
  {% elif set.owner %}<button class="button plain" name="act" value="unshare">Make private</button>{% endif %}
  {% if set.id in originals %}{{ for_good("drop", "Drop the original files") }}{% endif %}
  {{ for_good("erase", "Erase now") }}
</form>{% else %}<p class="message">You have no data sets yet. Add one on the Data page.</p>{% endfor %}
<h2>Bin</h2>
{% for set in sets if set.binned %}{{ start("data") }}<input type="hidden" name="id" value="{{ set.id }}">
  <span><b>{{ set.name }}</b> was deleted on {{ when(set.binned) }}.</span>
  <button class="button plain" name="act" value="restore">Restore</button>{{ for_good("erase", "Erase now") }}
</form>{% endfor %}
<p class="message">A deleted data set waits here for {{ days }} days and is then erased.</p>
{% if people %}<h2>Users</h2>
{% for user in people %}{{ start("users") }}<input type="hidden" name="name" value="{{ user.name }}">
  <span><b>{{ user.name }}</b></span>{{ role_and_password(user.role) }}
  <button class="button plain">Save</button>
  <button class="button plain" name="act" value="revoke">Sign out everywhere</button>
</form>{% endfor %}
{{ start("users") }}<input name="name" placeholder="Name of a new user" aria-label="Name" required>
  {{ role_and_password("viewer") }}
  <button class="button plain" name="act" value="add">Add user</button></form>
<h2>Audit trail</h2>
<ul>{% for e in trail %}<li>{{ when(e.time) }}: <b>{{ e.who }}</b> {{ e.action }}: {{ e.subject }}</li>
{% endfor %}</ul>{% endif %}
</main>
</html>
"""


@routes.get("/team")
def page(problem: str = "") -> str:
    who = rights.actor()
    administers = who is not None and who.is_at_least("administrator")
    with transaction() as connection:
        latest = select(schema.audit).order_by(schema.audit.c.time.desc()).limit(_LATEST)
        trail = connection.execute(latest).all() if administers else []
    return render_template_string(
        _PAGE,
        problem=problem,
        prefix=config().prefix,
        url=url,
        pages=all_pages(),
        site_menu=SITE_MENU,
        sets=holdings.changeable(),
        originals=datasets.with_originals(),
        days=holdings.BIN_DAYS,
        people=users.everyone() if administers else [],
        roles=rights.ROLES,
        trail=trail,
        when=lambda time: f"{datetime.fromtimestamp(time, UTC):%d %b %Y, %H:%M} UTC",
    )


@routes.post("/team/data")
def change_data() -> ResponseReturnValue:
    holdings.change(request.form["id"], request.form["act"])
    return redirect(f"{config().prefix}team", 303)


@routes.post("/team/users")
def change_user() -> ResponseReturnValue:
    name, act = request.form["name"], request.form.get("act")
    if act == "add" and name.strip().lower() in (user.name for user in users.everyone()):
        raise InputError("There is a user of that name already. Change them in their own row.")
    if act == "revoke":
        users.revoke(name)
    else:
        users.save(name, request.form["role"], request.form.get("password", ""))
    return redirect(f"{config().prefix}team", 303)


@routes.errorhandler(InputError)
def explain(error: InputError) -> ResponseReturnValue:
    return page(str(error)), 400
