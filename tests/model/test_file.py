import tomllib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wxgen
from tests.models import CHAIN, DEPTHS, OCCURRENCES, PULSES, WET_CHAIN
from wxgen.model import Gamma, Harmonic, Markov, Model
from wxgen.model.file import example_files
from wxgen.model.seasonal import by_day

TEXT = """format = 1
[occurrence]
kind = "markov"
p01 = 0.2
p11 = 0.4
[depth]
kind = "gamma"
mean = 15.0
shape = 0.7
"""
POISSON = TEXT.replace('"markov"\np01 = 0.2\np11 = 0.4', '"poisson"\nrate = 0.1')


@pytest.mark.parametrize(
    "model",
    [
        PULSES,
        WET_CHAIN,
        *(Model(occurrence=o, depth=d) for o in OCCURRENCES.values() for d in DEPTHS.values()),
    ],
)
def test_a_saved_model_loads_as_an_equal_one(model, tmp_path):
    loaded = wxgen.load_model(model.save(tmp_path / "model.toml"))
    assert loaded == model
    assert hash(loaded) == hash(model)


@given(st.text(), st.lists(st.floats(0, 1), min_size=12, max_size=12), st.floats(1e-9, 1e9))
def test_any_text_and_any_number_survive_the_file(text, chances, mean):
    model = Model(
        name=text, notes=(text,), occurrence=Markov(p01=chances, p11=0), depth=Gamma(mean=mean, shape=1)
    )
    assert wxgen.parse_model(model.to_toml()) == model
    assert tomllib.loads(model.to_toml())["name"] == text


def test_depths_in_inches_become_mm():
    model = wxgen.parse_model(
        'units = "in"\n' + TEXT.replace("15.0", "{ mean = 0.5, cos = [0.1] }\nthreshold = 0.01")
    )
    assert model.depth == Gamma(mean=Harmonic(mean=12.7, cos=(2.54,)), shape=0.7, threshold=0.254)


def test_seasonal_values_hold_through_months_and_harmonics_are_read_at_midday():
    np.testing.assert_array_equal(by_day(tuple(range(12)))[[0, 30, 31, 58, 59, 364]], [0, 0, 1, 1, 2, 11])
    angle = 2 * np.pi * 100.5 / 365
    assert by_day(Harmonic(mean=3, cos=(1,), sin=(0, 2)))[100] == pytest.approx(
        3 + np.cos(angle) + 2 * np.sin(2 * angle)
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace("p01", "p0l"), r"occurrence\.p0l is not a known key \(did you mean p01"),
        (TEXT.replace("0.2", "1.2"), r"occurrence\.p01 must be a number from 0 to 1, not 1\.2"),
        (TEXT.replace("0.2", str([0.2] * 11)), r"occurrence\.p01 has 11 values.* 12"),
        (TEXT.replace("0.2", str([0.2] * 11 + [-1])), r"occurrence\.p01 in December"),
        (TEXT.replace("0.2", "{ mean = 0.1, cos = [0.2] }"), r"occurrence\.p01 on 07-02"),
        (TEXT.replace("0.2", "{ mean = 0.1, cosine = [0.2] }"), r"occurrence\.p01\.cosine"),
        (TEXT.replace("0.2", '"0.2"'), r"occurrence\.p01 must be a number"),
        (TEXT.replace("0.2", "true"), r"occurrence\.p01 must be a number"),
        (TEXT.replace("15.0", "nan"), r"depth\.mean must be a number above 0"),
        (TEXT.replace("shape = 0.7", ""), r"depth\.shape is missing"),
        (TEXT + "threshold = 20", r"depth\.mean includes the threshold"),
        (TEXT.replace("gamma", "weibul"), r"depth\.kind must be one of exponential, gamma"),
        (TEXT.replace("format = 1", ""), "format is missing"),
        (TEXT.replace("format = 1", "format = 2"), "format is 2"),
        ('units = "feet"\n' + TEXT, "units must be one of"),
        ("colour = 1\n" + TEXT, "colour is not a known key"),
        (TEXT + '[duration]\nkind = "exponential"\nmean = 1', "duration applies to storms"),
        (POISSON + '[occurrence.season]\nstart = "13-01"\ndays = 9', r"occurrence\.season\.start must be"),
        (
            POISSON + '[occurrence.season]\nstart = "10-01"\ndays = 200\nmin_days = 0',
            "min_days must be from 35 to 200",
        ),
        (TEXT + "[wetness.fast]\ndays = 0", r"wetness\.fast\.days must be"),
        ("date,rain\n", "not a TOML model file"),
    ],
)
def test_a_bad_file_is_refused_with_the_key(text, message):
    with pytest.raises(wxgen.InputError, match=message):
        wxgen.parse_model(text)


def test_models_are_frozen_and_checked_when_built_in_python():
    with pytest.raises(ValueError, match="frozen"):
        CHAIN.name = "changed"
    with pytest.raises(wxgen.InputError, match="p11 must be a number from 0 to 1"):
        CHAIN.occurrence.replace(p11=2)


@pytest.mark.parametrize("name", example_files())
def test_every_example_names_its_source_and_passes_verification(name):
    model = wxgen.example(name)
    assert model.name
    assert model.source
    assert wxgen.verify(wxgen.simulate(model, years=100, members=100, seed=1)).passed
