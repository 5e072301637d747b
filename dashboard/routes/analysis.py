"""The routes behind an analysis page: its view, its jobs, and its searches."""

from collections.abc import Sequence
from typing import Any

import orjson
from dash import html
from flask import Blueprint, Response

from core.errors import InputError
from dashboard import catalog, jobs
from dashboard.components.analysis_page import analysis_page
from dashboard.components.controls import option_data
from dashboard.components.elements import message
from dashboard.components.missing import missing_page
from dashboard.components.presentation import presentation
from dashboard.components.regions import Region
from dashboard.components.urls import url
from dashboard.hosting.limits import count_demo_job
from dashboard.json_api import field, reply
from dashboard.pages import page_at
from dashboard.routes.following import choice_in, followed
from dashboard.site_pages import site_page_at
from dashboard.storage import rights
from dashboard.viewmodel import Job, PageContext, Population, Save, Search
from dashboard.viewmodel.analysis import panel_of, source_of, view_of
from dashboard.viewmodel.jobs import job_named
from dashboard.viewmodel.link import DISPLAY, Link
from dashboard.viewmodel.population import MAIN

routes = Blueprint("analysis", __name__)
#: Characters of a search that are read, and matches sent back: both more than a drop-down list shows.
_LONGEST_SEARCH, _MOST_MATCHES = 200, 60


def context_for(link: Link) -> PageContext:
    """A link as the browser sees it: a job's result is there once it has been run."""
    return PageContext(page_at(link.path), link, results=_stored_result)


def _stored_result(ctx: PageContext, job: Job) -> Any:
    stored = jobs.result(ctx.job_key(job))
    return None if stored is None else orjson.loads(stored)


def page_region(ctx: PageContext) -> Region:
    if ctx.missing:
        return missing_page(ctx)
    return (presentation if "present" in ctx.link.query else analysis_page)(view_of(ctx))


@routes.post("/_view")
def view() -> Response:
    """The regions that differ from those the browser has, and the link as it should stand."""
    link, have = Link.parse(field("link", str)), field("have", dict)
    choice, remark = None, ""
    try:
        if site_page := site_page_at(link.path):
            title, root = site_page.title, _whole(site_page.layout(link))
            have = {}
        else:
            touched = field("touched", list)
            link = _after(link, touched)
            if follow := field("follow", str):
                link, remark = followed(link, Link.parse(follow), context_for)
            ctx = context_for(link)
            _release_levels(ctx, touched)
            title, root = ctx.page.title, page_region(ctx)
            choice = None if follow else choice_in(ctx, touched)
            # Data that is out of reach may come back, so its link is left as it is.
            link = ctx.link if ctx.missing else ctx.link.changed(dict.fromkeys(ctx.problems))
            link = Link(link.path, {**ctx.data_in_full, **link.query})
    except InputError as error:
        title, have = "Not available", {}
        whole = Link(link.path, {name: text for name, text in link.query.items() if name == "data"})
        back = html.A("Start again", href=url(str(whole)), className="button") if whole != link else None
        root = _whole(html.Div([html.H1(title), message(str(error), warning=True), back], className="screen"))
    regions = {"have": root.digests(), "changes": list(root.changes(have))}
    return reply({"link": str(link), "title": title, "choice": choice, "remark": remark} | regions)


def _release_levels(ctx: PageContext, touched: Sequence[Any]) -> None:
    """A user who has just chosen a sex or group is not stopped because an earlier choice no longer fits."""
    if any(setting.name in touched for setting in ctx.data_settings):
        sources = {item.name for item in (MAIN, *ctx.page.settings) if isinstance(item, Population)}
        ctx.missing = {name: why for name, why in ctx.missing.items() if name in sources}


def _whole(content: Any) -> Region:
    return Region("page", None, lambda: html.Main(content, id="page"))


def _after(link: Link, touched: Sequence[Any]) -> Link:
    """The opening link for a bare path; else without the values of a data set that was just left."""
    page = page_at(link.path)
    if link.query.get("present", "no").lower() in ("no", "0", "false", "off"):
        link = link.bare()
    if not link.query and not touched:
        return page.opening_link()
    if "data" in touched:
        own = [s for s in page.settings if not isinstance(s, Population)]
        portable = [s.name for s in own if not s.follows_data or s.name in page.opening]
        kept = {"data", "tab", *DISPLAY, *portable}
        groups = tuple(f"{s.name}_" for s in page.settings if isinstance(s, Population) and s.name in kept)
        kept |= {name for name in link.query if name.startswith(groups)}
        return Link(link.path, {name: text for name, text in link.query.items() if name in kept})
    left = tuple(f"{s.name}_" for s in page.settings if isinstance(s, Population) and s.name in touched)
    return link.changed(dict.fromkeys(name for name in link.query if name.startswith(left)))


@routes.post("/_job")
def job() -> Response:
    link = Link.parse(field("link", str))
    ctx = context_for(link)
    if rights.actor() and ctx.missing:  # a job sees all data, so its link must name only what the asker may
        raise InputError(next(iter(ctx.missing.values())))
    chosen = job_named(ctx, field("job", str))
    key = ctx.job_key(chosen)
    if field("act", str) == "cancel":
        jobs.cancel(key)
    else:
        jobs.start(key, str(link), chosen.name, count_demo_job)
    return reply({})


@routes.post("/_search")
def search() -> Response:
    ctx, name, text = context_for(Link.parse(field("link", str))), field("name", str), field("text", str)
    for setting in ctx.page.settings:
        if isinstance(setting, Search) and setting.name == name:
            found = setting.find(ctx, text[:_LONGEST_SEARCH]) if text.strip() else setting.offered(ctx)
            return reply(option_data([*found[:_MOST_MATCHES], setting.look_up(ctx, ctx[setting])]))
    raise InputError("This page has no such list. Reload the page.")


@routes.post("/_save")
def save() -> Response:
    ctx = context_for(Link.parse(field("link", str)))
    block = block_at(ctx, field("block", int))
    if not isinstance(block, Save):
        raise InputError("There is nothing to save here any more. Reload the page.")
    catalog.save(block.name, block.make(), f"{catalog.MADE_HERE} from: {source_of(ctx)}")
    return reply({"message": f"Saved as “{block.name}”. It is now among the data sets."})


def block_at(ctx: PageContext, index: int) -> Any:
    ctx.check_link()
    if ctx.missing:
        raise InputError(next(iter(ctx.missing.values())))
    blocks = panel_of(ctx, ctx.tab).blocks
    return blocks[index] if 0 <= index < len(blocks) else None
