"""The settings of a workspace, read from its ``taxi-aim.toml``."""

from taxi_aim.settings.file import Settings, load_settings

__all__ = ["Settings", "load_settings"]
