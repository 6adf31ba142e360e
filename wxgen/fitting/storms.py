"""Fitting Poisson storms: their rate and their durations."""

import numpy as np
from scipy import stats

from wxgen._arrays import Array
from wxgen.estimators.samples import fit_negative_binomial
from wxgen.estimators.storms import Separated
from wxgen.fitting.depths import ENOUGH_DEPTHS
from wxgen.fitting.seasons import Seasons, topped_up
from wxgen.model import ExponentialDuration, NegativeBinomialDuration, Poisson
from wxgen.model.adjusting import rounded
from wxgen.records.gauge import Gauge

DURATIONS = ("exponential", "negative-binomial", "none")


def fit_rate(gauge: Gauge, storms: Separated, threshold: float, seasons: Seasons) -> Poisson:
    """Storms that touch missing data did arrive, so they count here, though their depths are not used."""
    arrivals = np.bincount(gauge.day[storms.first // gauge.steps_a_day], minlength=len(gauge.exposure))
    rate, rain = (seasons.ratio(each, gauge.exposure) for each in (arrivals, gauge.rain_by_day))
    # A month whose only rain is the tail of a storm, or under the threshold, still needs storms to carry it.
    rate = np.where(rate > 0, rate, (rain > 0) / np.maximum(seasons.sum(gauge.exposure), 1))
    return Poisson(rate=seasons.parameter(np.minimum(rate, rain / (1.05 * threshold)) if threshold else rate))


def fit_duration(
    kind: str, steps: Array, depths: Array, days: Array, steps_a_day: int, seasons: Seasons
) -> ExponentialDuration | NegativeBinomialDuration | None:
    """From the number of `steps` that each whole storm spans. None if the record shows no durations."""
    if kind == "none" or len(steps) < 3 or steps.max() == 1:
        return None
    varied = np.ptp(steps) > 0 and np.ptp(depths) > 0
    correlation = round(float(stats.spearmanr(steps, depths).statistic), 3) if varied else 0.0
    if kind == "negative-binomial":
        law = fit_negative_binomial(steps / steps_a_day)
        return law.replace(mean=rounded(law.mean), shape=rounded(law.shape), correlation=correlation)
    # A pulse that starts at a random moment touches one more step, on average, than it lasts.
    lasted, bins = (steps - 1) / steps_a_day, seasons.bin_of_day[days]
    counts = np.bincount(bins, minlength=seasons.bins)
    means = np.bincount(bins, lasted, seasons.bins) / np.maximum(counts, 1)
    means = np.clip(topped_up(means, counts, lasted.mean(), ENOUGH_DEPTHS), lasted.mean() / 20, 300)
    return ExponentialDuration(mean=seasons.parameter(means, 0, 365), correlation=correlation)
