from typing import ClassVar, Literal

import numpy as np
import pytest
from scipy import special, stats

import wxgen
from wxgen.model import Bernoulli, Depth, Model, Positive, Shape, by_day


class Weibull(Depth):
    lengths: ClassVar = ("scale",)
    kind: Literal["weibull"] = "weibull"
    scale: Positive
    shape: Shape

    def scales(self):
        return by_day(self.scale)

    def forms(self):
        return by_day(self.shape)[:, None]

    def standard_cdf(self, x, form):
        return stats.weibull_min.cdf(x, form[0])

    def standard_ppf(self, chance, form):
        return stats.weibull_min.ppf(chance, form[0])

    def standard_moments(self, form):
        return special.gamma(1 + 1 / form[0]), special.gamma(1 + 2 / form[0])


def test_one_class_makes_a_depth_law_work_in_the_file_the_kernels_and_the_laws():
    model = wxgen.parse_model(Model(occurrence=Bernoulli(p=0.5), depth=Weibull(scale=4, shape=0.8)).to_toml())
    x = np.array([1.0, 3.0, 12.0])
    exact = 0.5 + 0.5 * stats.weibull_min.cdf(x, 0.8, scale=4)
    np.testing.assert_allclose(wxgen.laws.total(model, days=1).cdf(x), exact, atol=1e-5)
    assert wxgen.laws.total(model).mean() == pytest.approx(182.5 * stats.weibull_min.mean(0.8, scale=4))
    rain = wxgen.simulate(model, years=200, seed=1).pr.values.ravel()
    assert stats.kstest(rain[rain > 0], stats.weibull_min(0.8, scale=4).cdf).pvalue > 0.001


def test_a_subclass_does_not_take_over_its_parents_kind():
    class Doubled(wxgen.model.Gamma):
        def scales(self):
            return 2 * super().scales()

    class Impostor(Weibull):
        kind: Literal["gamma"] = "gamma"

    assert type(wxgen.example("boston").depth) is wxgen.model.Gamma
    with pytest.warns(wxgen.DataWarning, match="read back as Gamma"):
        wxgen.example("boston").replace(depth=Doubled(mean=5, shape=1)).to_toml()
