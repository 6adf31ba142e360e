import numba
import numpy as np
import pytest
from scipy import stats

from wxgen.kernels.stream import PADDED_YEAR, fill_year, philox


@numba.njit
def words_of(seed, counter):
    return philox(seed, counter[0], counter[1], counter[2], counter[3])


@numba.njit
def year_of(seed, year, member, purpose):
    words = np.empty(PADDED_YEAR, np.uint32)
    fill_year(words, seed, year, member, purpose)
    return words


# The known answers that Philox's authors publish with Random123: counter, key, result.
@pytest.mark.parametrize(
    ("counter", "key", "expected"),
    [
        ([0, 0, 0, 0], [0, 0], [0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8]),
        ([0xFFFFFFFF] * 4, [0xFFFFFFFF] * 2, [0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD]),
        (
            [0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344],
            [0xA4093822, 0x299F31D0],
            [0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1],
        ),
    ],
)
def test_philox_gives_the_published_answers(counter, key, expected):
    assert list(words_of(np.uint64(key[0] | key[1] << 32), np.array(counter))) == expected


def test_a_vectorised_year_holds_the_words_of_its_counters():
    seed = np.uint64(2**63 + 5)
    by_slot = np.array([words_of(seed, np.array([slot, 2001, 7, 1])) for slot in range(96)])
    np.testing.assert_array_equal(year_of(seed, 2001, 7, 1), by_slot.T.ravel())


def test_neighbouring_years_members_purposes_and_seeds_are_unrelated():
    def words(seed=1, shift=0, member=0, purpose=0):
        return np.concatenate(
            [year_of(np.uint64(seed), year + shift, member, purpose) for year in range(100)]
        )

    base = words()
    assert stats.kstest(base / 2**32, "uniform").pvalue > 0.001
    for other in (words(seed=2), words(seed=1 + 2**32), words(shift=1), words(member=1), words(purpose=1)):
        assert abs(np.corrcoef(base, other)[0, 1]) < 4 / np.sqrt(len(base))
