"""wxgen: a Monte Carlo rainfall generator whose output is verified against exact laws.

The names listed in `__all__` are the public interface. Each is imported at its first use, so that
importing wxgen is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wxgen.common.errors import DataWarning, InputError

if TYPE_CHECKING:
    from wxgen import estimators, laws, model, papers, plots
    from wxgen.comparison.compare import compare
    from wxgen.comparison.idf import idf
    from wxgen.comparison.storage import sequent_peak
    from wxgen.ensemble.areal import areal
    from wxgen.ensemble.disaggregate import disaggregate
    from wxgen.ensemble.opening import models_of, open_ensemble
    from wxgen.ensemble.simulate import simulate
    from wxgen.ensemble.storm_table import simulate_storms
    from wxgen.ensemble.summary import summarize
    from wxgen.ensemble.variance import split_variance
    from wxgen.ensemble.writing import write
    from wxgen.estimators.storms import separate_storms
    from wxgen.exports.export import export
    from wxgen.fitting.bootstrap import bootstrap
    from wxgen.fitting.fit import fit
    from wxgen.model.file import example, load_model, parse_model
    from wxgen.model.model import Model
    from wxgen.model.network import Network
    from wxgen.records.read import read_record
    from wxgen.records.weather import read_weather
    from wxgen.reporting.report import report
    from wxgen.scenarios.grid import scenario_grid
    from wxgen.scenarios.perturb import perturb
    from wxgen.verification.verify import Verification, verify

__version__ = "0.1.0"

__all__ = [
    "DataWarning",
    "InputError",
    "Model",
    "Network",
    "Verification",
    "__version__",
    "areal",
    "bootstrap",
    "compare",
    "disaggregate",
    "estimators",
    "example",
    "export",
    "fit",
    "idf",
    "laws",
    "load_model",
    "model",
    "models_of",
    "open_ensemble",
    "papers",
    "parse_model",
    "perturb",
    "plots",
    "read_record",
    "read_weather",
    "report",
    "scenario_grid",
    "separate_storms",
    "sequent_peak",
    "simulate",
    "simulate_storms",
    "split_variance",
    "summarize",
    "verify",
    "write",
]

_SUBMODULES = ("estimators", "laws", "model", "papers", "plots")
_HOMES = {
    "Model": "model.model",
    "Network": "model.network",
    "areal": "ensemble.areal",
    "Verification": "verification.verify",
    "bootstrap": "fitting.bootstrap",
    "compare": "comparison.compare",
    "disaggregate": "ensemble.disaggregate",
    "idf": "comparison.idf",
    "example": "model.file",
    "export": "exports.export",
    "fit": "fitting.fit",
    "load_model": "model.file",
    "models_of": "ensemble.opening",
    "open_ensemble": "ensemble.opening",
    "parse_model": "model.file",
    "perturb": "scenarios.perturb",
    "read_record": "records.read",
    "read_weather": "records.weather",
    "report": "reporting.report",
    "scenario_grid": "scenarios.grid",
    "separate_storms": "estimators.storms",
    "sequent_peak": "comparison.storage",
    "simulate": "ensemble.simulate",
    "simulate_storms": "ensemble.storm_table",
    "split_variance": "ensemble.variance",
    "summarize": "ensemble.summary",
    "verify": "verification.verify",
    "write": "ensemble.writing",
}


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return import_module(f"wxgen.{name}")
    if name in _HOMES:
        return getattr(import_module(f"wxgen.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'wxgen' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
