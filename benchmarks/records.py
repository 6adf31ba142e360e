"""The real records, which lie in shared/records beside the checkout and are not part of it."""

import json
import warnings
from pathlib import Path

import xarray as xr

import wxgen

FOLDER = Path(__file__).parents[2] / "shared" / "records"


def read(name: str, **options: object) -> xr.DataArray:
    if not FOLDER.is_dir():
        raise FileNotFoundError("this benchmark needs the real records in ../shared/records")
    warnings.simplefilter("ignore", wxgen.DataWarning)
    needed = json.loads((FOLDER / "expected.json").read_text())[name]["options"]
    return wxgen.read_record(FOLDER / name, **needed, **options)
