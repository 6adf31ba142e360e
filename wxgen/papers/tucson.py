"""The Tucson paper, "A probabilistic model of winter rainfall".

A season has a Poisson number of storm groups, with mean `groups` (m). Depths x are counted in classes,
half an inch wide in the paper. The defaults of `p`, `weight` (w) and `classes` (K) are the paper's.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from wxgen import _options
from wxgen.papers._series import chances, likely_counts, positive

__all__ = ["depth_cdf", "geometric_total_cdf", "maximum_cdf", "return_period", "total_cdf"]


def depth_cdf(x: ArrayLike, *, p: float = 0.31, weight: float = 0.98, classes: int = 22) -> Any:
    """F(x) = w (1 - p**x) + (1 - w) min(x, K) / K (eq. 7)."""
    chances(p=p, weight=weight)
    whole = np.floor(np.maximum(x, 0))
    return weight * (1 - p**whole) + (1 - weight) * np.minimum(
        whole / _options.whole_number("classes", classes, 1), 1
    )


def maximum_cdf(
    x: ArrayLike, *, groups: float, p: float = 0.31, weight: float = 0.98, classes: int = 22
) -> Any:
    """The CDF of the season's largest group: exp(-m (1 - F(x))) (eq. 12)."""
    positive(groups=groups)
    return (np.asarray(x) >= 0) * np.exp(-groups * (1 - depth_cdf(x, p=p, weight=weight, classes=classes)))


def return_period(
    x: ArrayLike, *, groups: float, p: float = 0.31, weight: float = 0.98, classes: int = 22
) -> Any:
    """The mean number of seasons between groups above x: 1 / (1 - CDF) (eq. 13)."""
    with np.errstate(divide="ignore"):
        return 1 / (1 - maximum_cdf(x, groups=groups, p=p, weight=weight, classes=classes))


def total_cdf(
    x: ArrayLike, *, groups: float, p: float = 0.31, weight: float = 0.98, classes: int = 22
) -> Any:
    """The CDF of the season's total (eq. 14), by Panjer's recursion, which is exact for any w."""
    positive(groups=groups)
    _options.number("p", p, 0, 0.999)
    # The total has no mass to speak of beyond this, however large x is.
    most = int(likely_counts(groups)[-1] * max(classes, 4 / (1 - p)))
    whole = np.floor(np.clip(x, -1, most)).astype(int)
    steps = np.arange(max(whole.max(), 0) + 1)
    weighted = steps[1:] * np.diff(depth_cdf(steps, p=p, weight=weight, classes=classes))
    # Masses are kept as multiples of exp(log_scale), since exp(-m) underflows for several hundred groups.
    masses, log_scale = np.ones(len(steps)), -groups
    for total in steps[1:]:
        masses[total] = groups / total * weighted[:total] @ masses[total - 1 :: -1]
        if masses[total] > 1e100:
            masses[: total + 1] /= 1e100
            log_scale += np.log(1e100)
    return np.where(whole < 0, 0, np.cumsum(masses)[whole] * np.exp(log_scale))[()]


def geometric_total_cdf(x: ArrayLike, *, groups: float, p: float = 0.31) -> Any:
    """The same for w = 1, as the paper has it: a Poisson mixture of negative binomials (eqs. 16 to 19)."""
    positive(groups=groups)
    chances(p=p)
    x, counts = np.asarray(x, float), likely_counts(groups)[1:]
    mixture = stats.nbinom.cdf(x[..., None] - counts, counts, 1 - p) @ stats.poisson.pmf(counts, groups)
    return (x >= 0) * np.exp(-groups) + mixture
