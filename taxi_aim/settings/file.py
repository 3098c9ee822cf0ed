"""Reading and updating ``taxi-aim.toml``."""

import shutil
import tomllib
from collections.abc import Mapping
from pathlib import Path

from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, PydanticBaseSettingsSource, SettingsConfigDict
from pydantic_settings.exceptions import SettingsError

from taxi_aim.atomic import new_file
from taxi_aim.errors import InputError
from taxi_aim.formats.nearest import did_you_mean
from taxi_aim.resources import read_schema
from taxi_aim.settings import mistakes, pipeline
from taxi_aim.settings.download import DownloadSettings
from taxi_aim.settings.notify import NotifySettings
from taxi_aim.settings.places import DELIMITER, PREFIX
from taxi_aim.settings.reading import (
    CoverageSettings,
    ReadingSettings,
    StreetSettings,
    ZoneSettings,
)
from taxi_aim.settings.section import Section
from taxi_aim.settings.signals import SignalDefinition

SETTINGS_FILE = "taxi-aim.toml"


class Settings(BaseSettings):
    """All sections. A variable such as ``TAXI_AIM_CLEANING__SNAP_RADIUS_M`` overrides the file."""

    model_config = SettingsConfigDict(
        env_prefix=PREFIX,
        env_nested_delimiter=DELIMITER,
        extra="forbid",
        frozen=True,
        hide_input_in_errors=True,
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
    volumes: pipeline.VolumeSettings = pipeline.VolumeSettings()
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


def all_sections() -> dict[str, type[Section]]:
    """Each section, by the name in its header."""
    fields = Settings.model_fields
    plain = {name: type(field.default) for name, field in fields.items() if name != "signals"}
    return plain | {mistakes.SIGNAL_SECTION: SignalDefinition}


def load_settings(workspace: Path) -> Settings:
    """The settings of a workspace; the defaults where it has no settings file."""
    path = Path(workspace) / SETTINGS_FILE
    settings = _validate(path)
    if settings.zones.weights is None:
        return settings
    weights = path.parent.resolve() / settings.zones.weights.expanduser()
    zones = settings.zones.model_copy(update={"weights": weights})
    return settings.model_copy(update={"zones": zones})


def _validate(path: Path) -> Settings:
    """The settings, or one error for all mistakes. It has no cause, which could hold a secret."""
    text = _read(path)
    keys = {name: section.model_fields for name, section in all_sections().items()}
    found = list(mistakes.stray_variables(keys))
    try:
        settings = Settings(**tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        found.append(mistakes.explain_syntax(path, text, error))
    except SettingsError as error:
        found += list(mistakes.unreadable_variables(Settings)) or [str(error)]
    except ValidationError as error:
        found += mistakes.explain_values(path, text, error, keys)
    if found:
        raise InputError("\n".join(dict.fromkeys(found)))
    return settings


def with_signal(settings: Settings, name: str, parts: Mapping[str, str]) -> Settings:
    """The settings with one more signal, or with a new definition for one."""
    try:
        _check_name(name)
        definition = SignalDefinition.model_validate(parts)
    except ValidationError as error:
        raise InputError(f"The signal {name}: {mistakes.explain_parts(error)}") from error
    signals = {**settings.signals, name: definition}
    _check_contrasts(signals)
    return settings.model_copy(update={"signals": signals})


def without_signal(settings: Settings, name: str) -> Settings:
    """The settings without one of the user's own signals."""
    if name not in settings.signals:
        cause = "it is built in" if name in read_schema("signals") else "there is no such signal"
        own = ", ".join(settings.signals) or "none"
        guess = did_you_mean(name, settings.signals)
        raise InputError(f"{name!r} cannot be deleted: {cause}. Your own signals: {own}.{guess}")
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
            raise mistakes.SignalError(
                f"The signal {name} cannot be against {definition.against!r}: choose from"
                f" {', '.join(others)}.{did_you_mean(definition.against, others)}",
                name,
                "against",
            )


def _check_name(name: str) -> None:
    if not name.strip() or not name.isprintable():
        raise mistakes.SignalError(f"{name!r} cannot name a signal: use visible characters", name)
    if name in read_schema("signals"):
        raise mistakes.SignalError(f"{name!r} is a built-in signal: choose another name", name)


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
        with new_file(path) as draft:
            draft.touch()
            if path.exists():  # It may hold a secret, and be closed to other users for that.
                shutil.copymode(path, draft)
            draft.write_text(after, encoding="utf-8", newline="")


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig") if path.is_file() else ""
    except UnicodeDecodeError as error:
        raise InputError(mistakes.explain_encoding(path, error)) from None
