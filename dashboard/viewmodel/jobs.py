"""Running a page's job in this process."""

from typing import Any

import orjson

from core.errors import InputError
from dashboard.viewmodel.context import Job, Progress
from dashboard.viewmodel.page_context import PageContext


def job_named(ctx: PageContext, name: str) -> Job:
    for job in ctx.page.jobs:
        if job.name == name:
            return job
    raise InputError("This page has no such calculation. Reload the page.")


def run_job(ctx: PageContext, job: Job, progress: Progress) -> bytes:
    """The job's result as JSON, the form in which it is stored."""
    return orjson.dumps(job.run(ctx, progress), default=_listed, option=orjson.OPT_SERIALIZE_NUMPY)


def run_now(ctx: PageContext, job: Job) -> Any:
    """A `results` for a `PageContext` that waits for the job, as the command line does."""
    return orjson.loads(run_job(ctx, job, lambda fraction: None))


def _listed(array: Any) -> Any:
    return array.tolist()  # orjson takes only contiguous arrays by itself
