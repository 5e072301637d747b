"""A law is one class and one line of the registry."""

import subprocess
import sys

WITH_A_NEW_LAW = """
from core.laws import LAWS, Makeham

class Novel(Makeham):
    NAME = "Novel"

LAWS["novel"] = Novel

import dashboard.app
from dashboard.routes.analysis import context_for, page_region
from dashboard.viewmodel.link import Link

for link in (
    "/compare?data=denmark&ages=60-90&tab=graduation&graduation=novel",
    "/value?base=graduation&tab=basis&graduation=novel",
    "/old-age?tab=laws",
    "/old-age?tab=closing&law=novel",
):
    ctx = context_for(Link.parse(link))
    assert "Novel" in str(page_region(ctx).make()), link
    assert not ctx.problems, ctx.problems
"""


def test_a_law_that_the_pages_have_never_heard_of_is_offered_on_them():
    done = subprocess.run([sys.executable, "-c", WITH_A_NEW_LAW], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
