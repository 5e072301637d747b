"""One linear-algebra thread per process: matrices are small, and spare threads fight the other workers."""

import os

from threadpoolctl import threadpool_limits

#: Requests that one web worker serves at once, so that a slow export does not hold up the sliders.
REQUEST_THREADS = 8
ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def use_one_thread() -> None:
    os.environ.update(ONE_THREAD)  # for libraries yet to load
    threadpool_limits(1)
