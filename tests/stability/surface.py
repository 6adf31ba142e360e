"""The public names, their parameters and the flags. `python -m tests.stability.surface` prints them."""

import inspect

import typer.main
from pydantic import BaseModel

import wxgen
from wxgen.cli import app

METHODS = {
    wxgen.Model: ("save", "to_toml", "replace"),
    wxgen.Network: ("save", "to_toml", "replace", "stations", "variables", "position"),
    wxgen.laws.Law: ("cdf", "sf", "ppf", "mean", "var", "std", "return_level", "return_period"),
    wxgen.Verification: ("passed", "p_value"),
    wxgen.papers.todorovic_woolhiser.NDay: (
        "binomial",
        "thinned",
        "count_pmf",
        "total_cdf",
        "maximum_cdf",
        "total_moments",
    ),
}


def lines_of(path, thing):
    yield path
    if inspect.ismodule(thing):
        for name in thing.__all__:
            yield from lines_of(f"{path}.{name}", getattr(thing, name))
    elif isinstance(thing, type) and issubclass(thing, BaseModel):
        yield from (
            f"{path}({key}{'' if field.is_required() else '='})" for key, field in thing.model_fields.items()
        )
    elif callable(thing) and not (isinstance(thing, type) and issubclass(thing, Exception)):
        for place, each in enumerate(inspect.signature(thing).parameters.values()):
            position = f"{place}: " * (each.kind is each.POSITIONAL_OR_KEYWORD)
            default = "" if each.default is each.empty else f"={each.default!r}"
            yield from [f"{path}({position}{each.name}{default})"] * (each.name[0] != "_")
    for name in METHODS.get(thing, ()) if isinstance(thing, type) else ():
        yield from lines_of(f"{path}.{name}", getattr(thing, name))


def surface():
    yield from lines_of("wxgen", wxgen)
    for name, command in typer.main.get_command(app).commands.items():
        yield from (
            f"wxgen {name} {flag}" for each in command.params for flag in (*each.opts, *each.secondary_opts)
        )


if __name__ == "__main__":
    print("\n".join(surface()))
