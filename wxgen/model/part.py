"""The base of every table in a model file: frozen, and validated once with messages that name the key."""

import difflib
from collections.abc import Iterator
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from wxgen.common.errors import InputError, warn

Problem = tuple[tuple[str, ...], str]


class ParameterError(InputError):
    """Problems with keys, kept apart so that an enclosing table can put its own name before them."""

    def __init__(self, problems: list[Problem]) -> None:
        super().__init__(problems)
        self.problems = problems

    def __str__(self) -> str:
        return "; ".join(f"{'.'.join(keys)} {text}".strip() for keys, text in self.problems)


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
    # Optional keys that were added after the first release.
    later_keys: ClassVar[tuple[str, ...]] = ()

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise ParameterError(list(self._problems(error))) from None

    def __repr_args__(self) -> Any:
        # A run is named after its models' repr, and one begun before a key existed must still resume.
        return [
            (key, value)
            for key, value in super().__repr_args__()
            if value is not None or key not in self.later_keys
        ]

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some keys changed."""
        return type(self)(**{**dict(self), **changes})

    @classmethod
    def _problems(cls, error: ValidationError) -> Iterator[Problem]:
        # A misspelt key is also a missing one, and the misspelling is the cause.
        for detail in sorted(error.errors(), key=lambda detail: detail["type"] != "extra_forbidden"):
            keys = tuple(str(key) for key in detail["loc"])
            cause = detail.get("ctx", {}).get("error")
            if isinstance(cause, ParameterError):
                yield from ((keys + inner, text) for inner, text in cause.problems)
            elif cause is not None:
                yield keys, str(cause).strip()
            elif detail["type"] == "extra_forbidden":
                close = difflib.get_close_matches(keys[-1].lower(), cls.model_fields, n=1)
                hint = f"did you mean {close[0]}?" if close else f"use {', '.join(cls.model_fields)}"
                yield keys, f"is not a known key ({hint})"
            elif detail["type"] == "missing":
                yield keys, "is missing"
            else:
                yield keys, f"{detail['msg'].replace('Input should', 'must')}, not {detail['input']!r}"


class Kind(Part):
    """A table whose `kind` key chooses the class. Defining a subclass with a new `kind` registers it."""

    kinds: ClassVar[dict[str, Any]]
    kind: str

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        super().__pydantic_init_subclass__(**options)
        if cls.model_fields["kind"].is_required():
            return
        kind = cls.model_fields["kind"].default
        holder = cls.kinds.get(kind)
        # A user's own class may be defined again, as in a notebook, but takes no other class's kind.
        if holder is None or not (issubclass(cls, holder) or holder.__module__.startswith("wxgen.")):
            cls.kinds[kind] = cls

    def check_kind(self) -> None:
        """Warn if this part would be read back from a file as another class."""
        own, holder = type(self).__name__, self.kinds[self.kind].__name__
        if own != holder:
            warn(
                f'{own} is written as kind = "{self.kind}", which is read back as {holder}. If it differs '
                "from that, give it a kind of its own."
            )

    @classmethod
    def from_table(cls, table: Any) -> Any:
        if isinstance(table, cls):
            return table
        if not isinstance(table, dict):
            raise InputError(f"must be a table with a kind, not {table!r}")
        kind = table.get("kind")
        if not isinstance(kind, str) or kind not in cls.kinds:
            given = f", not {kind!r}" if "kind" in table else ", and is missing"
            raise ParameterError([(("kind",), f"must be one of {', '.join(cls.kinds)}{given}")])
        return cls.kinds[kind](**table)
