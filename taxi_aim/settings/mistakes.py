"""Telling the user where a mistake in the settings is, and what was probably meant.

No line of the file and no variable's value is quoted, because `notify.url` is a secret.
"""

import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from pydantic import ValidationError
from pydantic_core import ErrorDetails
from pydantic_settings import BaseSettings, EnvSettingsSource
from pydantic_settings.exceptions import SettingsError

from taxi_aim.errors import InputError
from taxi_aim.formats.nearest import did_you_mean, nearest
from taxi_aim.settings.places import Keys, key_lines, unfinished_line, variable_for, variables

# The keys of each section, by the name in its header.
Sections = Mapping[str, Collection[str]]
SIGNAL_SECTION = "signals.NAME"

_REWORDED = {
    "tuple_type": 'it takes a list, such as ["a", "b"]',
    "dict_type": "it takes a table, such as {a = 1}",
    "model_type": "it must be a table of settings",
    "string_type": "it takes text in quotes",
    "path_type": "it takes a path in quotes",
}
_TOML_ADVICE = {
    "Invalid value": " Text needs quotes, and true and false are in lower case.",
    "Cannot overwrite": " Set each key only once.",
    "Cannot declare": " Put all its keys under one header.",
    "Unescaped": " Put a text with backslashes in single quotes.",
}


class SignalError(InputError):
    """A signal that does not fit in with the others. `keys` lead from its name to the mistake."""

    def __init__(self, message: str, *keys: str) -> None:
        super().__init__(message)
        self.keys = keys


def explain_encoding(path: Path, error: UnicodeDecodeError) -> str:
    """Name the first line that is not UTF-8."""
    line = error.object.count(b"\n", 0, error.start) + 1
    return f"{path}, line {line}: not valid TOML in UTF-8. Save the file as UTF-8."


def explain_syntax(path: Path, text: str, error: tomllib.TOMLDecodeError) -> str:
    """Name the line that is not TOML."""
    cause, _, place = str(error).rpartition(" (at ")
    place = place.rstrip(")") if place.startswith("line") else f"line {unfinished_line(text)}"
    advice = "".join(words for start, words in _TOML_ADVICE.items() if cause.startswith(start))
    return f"{path}, {place}: not valid TOML: {cause}.{advice}"


def explain_values(
    path: Path, text: str, error: ValidationError, sections: Sections
) -> Iterator[str]:
    """Give a line for each wrong name or value, which begins with where that was written."""
    lines = key_lines(text)
    for problem in error.errors():
        keys = _keys_of(problem)
        named = [name for name, own in variables().items() if _overlap(own, keys)]
        # A variable overrides the file, unless the mistake may lie in another key of its section.
        overridden = len(keys) > 1 and any(len(variables()[name]) > 1 for name in named)
        line = next((lines[keys[:n]] for n in range(len(keys), 0, -1) if keys[:n] in lines), None)
        places = [f"{path}, line {line}"] if line and not overridden else []
        if not places and named and problem["type"] == "extra_forbidden":
            yield _unknown_variable(named[0], sections)
            continue
        where = " or ".join([*places, *(f"the variable {name}" for name in named)]) or str(path)
        yield f"{where}: {'.'.join(keys)}: {_misplaced(problem, keys, sections) or _cause(problem)}"


def explain_parts(error: ValidationError) -> str:
    """Say what is wrong with values that were given as arguments."""
    causes = ((".".join(_keys_of(problem)), _cause(problem)) for problem in error.errors())
    return " ".join(": ".join(filter(None, pair)) for pair in causes)


def stray_variables(sections: Sections) -> Iterator[str]:
    """Give a line for each variable that is meant as a setting, but would be passed over."""
    known = {name.partition(".")[0] for name in sections}
    run_together = {f"{section}_{key}" for section, keys in sections.items() for key in keys}
    for name, keys in variables().items():
        if keys[0] not in known and (len(keys) > 1 or keys[0] in run_together):
            yield _unknown_variable(name, sections)


def unreadable_variables(settings: type[BaseSettings]) -> Iterator[str]:
    """Give a line for each variable that stands for a list or a table, but is not JSON."""
    source = EnvSettingsSource(settings)
    values = source.env_vars
    for name in variables():
        source.env_vars = {name.lower(): values[name.lower()]}
        try:
            source()
        except SettingsError:
            yield f'the variable {name}: it takes JSON, such as ["a", "b"] or {{"a": 1}}.'


def _keys_of(problem: ErrorDetails) -> Keys:
    # Pydantic adds positions in lists, the members of unions, and a mark for a table's keys.
    keys = tuple(k for k in problem["loc"] if isinstance(k, str) and k != "[key]")[:3]
    error = problem.get("ctx", {}).get("error")
    return (*keys, *error.keys) if isinstance(error, SignalError) else keys


def _overlap(first: Keys, second: Keys) -> bool:
    return all(one == other for one, other in zip(first, second, strict=False))


def _cause(problem: ErrorDetails) -> str:
    cause = _REWORDED.get(problem["type"]) or problem["msg"].removeprefix("Value error, ")
    cause = re.sub("^Input should", "it must", cause)
    cause += "" if cause.endswith((".", "?")) else "."
    if problem["type"] == "literal_error":
        choices = re.findall("'(.*?)'", problem["ctx"]["expected"])
        return cause + did_you_mean(str(problem["input"]), choices)
    return cause


def _misplaced(problem: ErrorDetails, keys: Keys, sections: Sections) -> str | None:
    """Explain a name that means nothing where it stands. None for any other problem."""
    *tables, key = keys
    homes = " or ".join(f"[{name}]" for name, own in sections.items() if key in own)
    is_table = isinstance(problem["input"], dict)
    if problem["type"] != "extra_forbidden":
        # Such as `streets = "..."` above all headers, where it is taken for the section.
        stray = problem["type"] == "model_type" and homes
        return f"it belongs under {homes}." if stray else None
    if is_table and not tables:
        headers = {name.partition(".")[0]: f"[{name}]" for name in sections}
        near = nearest(key, headers)
        advice = f"Did you mean {headers[near]}?" if near else f"Use {', '.join(headers.values())}."
        return f"no such section. {advice}"
    if homes:
        place = "here" if tables else "outside a section"
        return f"no such setting {place}. It belongs under {homes}."
    if is_table and key in sections:
        return f"no such setting. [{key}] is a section of its own."
    own = sections.get(SIGNAL_SECTION if tables[:1] == ["signals"] else "".join(tables[:1]), ())
    return f"no such setting.{did_you_mean(key, own) or _elsewhere(key, own, sections)}"


def _elsewhere(key: str, own: Collection[str], sections: Sections) -> str:
    homes = {each: name for name, keys in sections.items() for each in keys}
    if near := nearest(key, homes):
        return f" Did you mean {near} under [{homes[near]}]?"
    return f" This section has {', '.join(own)}." if own else " Each setting stands in a section."


def _unknown_variable(name: str, sections: Sections) -> str:
    keys = variables()[name]
    # The prefix that all share would make every name seem near.
    known = {
        "__".join(parts := (*section.replace("NAME", "".join(keys[1:2])).split("."), key)): parts
        for section, own in sections.items()
        for key in own
    }
    same_key = [each for each, parts in known.items() if parts[-1] == keys[-1]]
    near = nearest("__".join(keys), same_key or known) or next(iter(same_key), None)
    advice = f"Did you mean {variable_for(known[near])}?" if near else "Unset it."
    return f"the variable {name}: no such setting. {advice}"
