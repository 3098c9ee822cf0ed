"""The settings of a workspace, read from its ``taxi-aim.toml``."""
