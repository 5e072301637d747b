"""Puts the layout, the routes and hosting together. The WSGI entry is `dashboard.app:server`."""

from dash import ALL, ClientsideFunction, Dash, Input
from flask import Flask

from core.errors import InputError
from dashboard import ASSETS
from dashboard.components.app_shell import app_shell
from dashboard.components.index import LeanDash
from dashboard.config import config
from dashboard.hosting.install import host
from dashboard.json_api import refuse
from dashboard.pages import all_pages
from dashboard.routes import analysis, downloads, prefetch, team
from dashboard.site_pages import all_site_pages


def create() -> Dash:
    """The dashboard as the environment configures it now."""
    server = Flask(__name__, static_folder=None)
    prefix = config().prefix
    app = LeanDash(
        __name__,
        server=server,
        assets_folder=str(ASSETS),
        requests_pathname_prefix=prefix,
        routes_pathname_prefix="/",  # the prefix is taken off before a request reaches Flask
        title="Mortality Lab",
        update_title=None,
        suppress_callback_exceptions=True,
        add_log_handler=False,
        compress=False,
        enable_mcp=False,
        websocket_callbacks=False,
        shared_storage=None,
    )
    app.layout = app_shell
    for blueprint in (
        analysis.routes,
        downloads.routes,
        prefetch.routes,
        *([team.routes] if config().accounts else []),
        *(page.routes for page in all_site_pages() if page.routes),
    ):
        server.register_blueprint(blueprint)
    server.register_error_handler(InputError, refuse)
    app.clientside_callback(ClientsideFunction("lab", "start"), Input("page", "id"))
    app.clientside_callback(
        ClientsideFunction("lab", "changed"),
        Input({"type": "setting", "name": ALL}, "value"),
        Input({"type": "switch", "name": ALL}, "checked"),
        prevent_initial_call=True,
    )
    host(app, {page.path for page in all_pages()} | {page.path for page in all_site_pages()})
    return app


app = create()
server = app.server
