from types import SimpleNamespace

import pytest

from tests.models import CHAIN, numpy_chain
from wxgen.cli import main


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `wxgen` in a folder that holds model.toml and gauge.csv."""
    monkeypatch.chdir(tmp_path)
    CHAIN.save("model.toml")
    numpy_chain(years=12)[0].round(1).rename("rain_mm").rename_axis("date").to_csv("gauge.csv")

    def run(line, *more):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *map(str, more)])
        printed = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code, out=printed.out, err=printed.err)

    return run
