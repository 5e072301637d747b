"""What the page's scripts do, over plain HTTP."""

import re
from itertools import product

import requests

from dashboard import jobs
from dashboard.hosting import launch_token
from dashboard.pages import page_at
from dashboard.viewmodel import PageContext
from dashboard.viewmodel.jobs import job_named
from dashboard.viewmodel.link import Link
from tests.hosting.servers import wait_for

JOB = "simulation"
QUICK = "/deceleration?tab=detect&samples=50&n=1000"
LONG = "/deceleration?tab=detect&samples=5000&n=100000"


def counts_csv(level=1.0):
    """Made-up deaths and exposures that every page can take."""
    rows = ["year,age,sex,deaths,exposure"]
    for year, age in product(range(1990, 2020), range(50, 96)):
        deaths = round(level * 900 * 1.1 ** (age - 60) * 0.99 ** (year - 1990)) + age * year % 23
        rows.append(f"{year},{age},female,{deaths},100000")
    return "\n".join(rows).encode()


class User:
    def __init__(self, server, cookies=()):
        self.address = server.address
        self.session = requests.Session()
        self.session.trust_env = False
        # A new connection for each request, so that they spread over the workers.
        self.session.headers["Connection"] = "close"
        self.session.headers["Authorization"] = f"Bearer {launch_token.token()}"
        self.session.cookies.update(cookies)

    def on(self, server):
        """The same browser, sent to another machine by the load balancer."""
        return User(server, self.session.cookies)

    def get(self, path, **options):
        return self.session.get(self.address + path, timeout=120, **options)

    def post(self, path, headers=None, **options):
        headers = {"X-CSRFToken": self.session.cookies.get("_csrf_token"), **(headers or {})}
        return self.session.post(self.address + path, headers=headers, timeout=120, **options)

    def ask(self, path, **fields):
        reply = self.post(path, json=fields)
        assert reply.ok, reply.text
        return reply

    def sign_in(self, password):
        token = re.search(r'name="csrf_token" value="([^"]+)"', self.get("/login").text)[1]
        assert self.post("/login", data={"password": password, "csrf_token": token}).ok
        return self

    def view(self, link):
        return self.ask("/_view", link=link).text

    def upload(self, name, level=1.0):
        """Upload, review and save a data set, and give its id."""
        reply = self.post("/_data/upload", files={"files": ("counts.csv", counts_csv(level))})
        assert reply.json().get("refused") == [], reply.text
        key = re.search(r'"found-([0-9a-f]+)', self.view("/data"))[1]
        return self.ask("/_data/save", key=key, name=name).json()["id"]

    def start(self, link, job):
        """Start a job and give its key. This process must be configured with the server's database."""
        self.ask("/_job", link=link, job=job, act="start")
        ctx = context(link)
        return ctx.job_key(job_named(ctx, job))


def context(link):
    return PageContext(page_at(Link.parse(link).path), Link.parse(link))


def outcome(key):
    wait_for(lambda: jobs.status(key).state not in ("queued", "running"))
    return jobs.status(key)
