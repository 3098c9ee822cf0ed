"""Reading and updating ``taxi-aim.toml``."""

import tomllib
from collections.abc import Mapping
from pathlib import Path

from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, PydanticBaseSettingsSource, SettingsConfigDict
from pydantic_settings.exceptions import SettingsError

from taxi_aim.atomic import write_text
from taxi_aim.errors import InputError
from taxi_aim.resources import read_schema
from taxi_aim.settings import pipeline
from taxi_aim.settings.download import DownloadSettings
from taxi_aim.settings.notify import NotifySettings
from taxi_aim.settings.reading import (
    CoverageSettings,
    ReadingSettings,
    StreetSettings,
    ZoneSettings,
)
from taxi_aim.settings.signals import SignalDefinition

SETTINGS_FILE = "taxi-aim.toml"


class Settings(BaseSettings):
    """All sections. A variable such as ``TAXI_AIM_CLEANING__SNAP_RADIUS_M`` overrides the file."""

    model_config = SettingsConfigDict(
        env_prefix="TAXI_AIM_", env_nested_delimiter="__", extra="forbid", frozen=True
    )

    inputs: pipeline.InputSettings = pipeline.InputSettings()
    reading: ReadingSettings = ReadingSettings()
    streets: StreetSettings = StreetSettings()
    zones: ZoneSettings = ZoneSettings()
    cleaning: pipeline.CleaningSettings = pipeline.CleaningSettings()
    routing: pipeline.RoutingSettings = pipeline.RoutingSettings()
    quality: pipeline.QualitySettings = pipeline.QualitySettings()
    coverage: CoverageSettings = CoverageSettings()
    spectral: pipeline.SpectralSettings = pipeline.SpectralSettings()
    hotspots: pipeline.HotspotSettings = pipeline.HotspotSettings()
    alerts: pipeline.AlertSettings = pipeline.AlertSettings()
    resources: pipeline.ResourceSettings = pipeline.ResourceSettings()
    download: DownloadSettings = DownloadSettings()
    notify: NotifySettings = Field(default=NotifySettings(), exclude=True)
    signals: dict[str, SignalDefinition] = Field(default_factory=dict)

    @field_validator("signals")
    @classmethod
    def _check_names(cls, signals: dict[str, SignalDefinition]) -> dict[str, SignalDefinition]:
        for name in signals:
            _check_name(name)
        _check_contrasts(signals)
        return signals

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],  # noqa: ARG003
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,  # noqa: ARG003
        file_secret_settings: PydanticBaseSettingsSource,  # noqa: ARG003
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        """Let the environment win over the file, whose content arrives as arguments."""
        return env_settings, init_settings

    def all_signals(self) -> dict[str, SignalDefinition]:
        """The built-in signals, then the user's own."""
        built_in = {name: SignalDefinition(**each) for name, each in read_schema("signals").items()}
        return built_in | self.signals


def load_settings(workspace: Path) -> Settings:
    """The settings of a workspace; the defaults where it has no settings file."""
    path = Path(workspace) / SETTINGS_FILE
    try:
        settings = Settings(**tomllib.loads(_read(path)))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is not valid TOML in UTF-8: {error}") from error
    except SettingsError as error:
        raise InputError(f"A TAXI_AIM_ environment variable cannot be read: {error}") from error
    except ValidationError as error:
        raise InputError(f"{path} or a TAXI_AIM_ variable: {_explain(error)}") from error
    if settings.zones.weights is None:
        return settings
    weights = path.parent.resolve() / settings.zones.weights.expanduser()
    zones = settings.zones.model_copy(update={"weights": weights})
    return settings.model_copy(update={"zones": zones})


def with_signal(settings: Settings, name: str, parts: Mapping[str, str]) -> Settings:
    """The settings with one more signal, or with a new definition for one."""
    try:
        _check_name(name)
        definition = SignalDefinition.model_validate(parts)
    except ValidationError as error:
        raise InputError(f"The signal {name}: {_explain(error)}") from error
    signals = {**settings.signals, name: definition}
    _check_contrasts(signals)
    return settings.model_copy(update={"signals": signals})


def without_signal(settings: Settings, name: str) -> Settings:
    """The settings without one of the user's own signals."""
    if name not in settings.signals:
        cause = "it is built in" if name in read_schema("signals") else "there is no such signal"
        own = ", ".join(settings.signals) or "none"
        raise InputError(f"{name!r} cannot be deleted: {cause}. Your own signals: {own}.")
    if users := [other for other, each in settings.signals.items() if each.against == name]:
        raise InputError(
            f"{name!r} cannot be deleted, because {', '.join(users)} is a contrast against it."
            " Delete that first."
        )
    signals = {other: each for other, each in settings.signals.items() if other != name}
    return settings.model_copy(update={"signals": signals})


def _check_contrasts(signals: Mapping[str, SignalDefinition]) -> None:
    for name, definition in signals.items():
        others = [other for other in (*read_schema("signals"), *signals) if other != name]
        if definition.against is not None and definition.against not in others:
            raise InputError(
                f"The signal {name} cannot be against {definition.against!r}: choose from"
                f" {', '.join(others)}"
            )


def _check_name(name: str) -> None:
    if not name.strip() or not name.isprintable():
        raise InputError(f"{name!r} cannot name a signal: use visible characters")
    if name in read_schema("signals"):
        raise InputError(f"{name!r} is a built-in signal: choose another name")


def _explain(error: ValidationError) -> str:
    """Every problem that pydantic found, by the name of its setting."""
    problems = []
    for problem in error.errors():
        unknown = problem["type"] == "extra_forbidden"
        cause = "no such setting" if unknown else problem["msg"].removeprefix("Value error, ")
        problems.append(": ".join(filter(None, [".".join(map(str, problem["loc"])), cause])))
    return "; ".join(problems)


def update_settings(workspace: Path, section: str, values: Mapping[str, object]) -> None:
    """Set keys of one section, or remove those given as None; the user's comments stay."""
    import tomlkit

    path = workspace / SETTINGS_FILE
    before = _read(path)
    document = tomlkit.parse(before)
    table = document.setdefault(section, tomlkit.table())
    for key, value in values.items():
        if value is None:
            table.pop(key, None)
        elif table.get(key) != value:
            table[key] = value
    if (after := tomlkit.dumps(document)) != before:
        write_text(path, after)


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8-sig") if path.is_file() else ""
