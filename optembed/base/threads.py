"""Small matrices go faster on one BLAS thread than on several."""

from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401  (it has its own BLAS, which must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_blas_thread(wanted: bool = True) -> AbstractContextManager[Any]:
    """A block in which BLAS uses one thread, if `wanted`."""
    return _controller().limit(limits=1, user_api="blas") if wanted else nullcontext()
