import numpy as np
from threadpoolctl import threadpool_info, threadpool_limits

from wxgen.common.rows import distinct_rows
from wxgen.common.threads import one_blas_thread


def threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def test_blas_gets_its_threads_back_when_the_last_holder_has_finished():
    with threadpool_limits(2, "blas"):
        before, first, second = threads(), one_blas_thread(), one_blas_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert threads() <= {1}
        second.__exit__(None, None, None)
        assert threads() == before


def test_distinct_rows_are_numpys():
    rows = np.random.default_rng(0).integers(0, 2, (40, 3)).repeat(3, axis=0)
    for ours, theirs in zip(
        distinct_rows(rows), np.unique(rows, axis=0, return_index=True, return_inverse=True), strict=True
    ):
        np.testing.assert_array_equal(ours, theirs.reshape(ours.shape))
