"""What all sections of ``taxi-aim.toml`` have in common."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A table of settings. A misspelt key is an error; a field's docstring is its manual entry."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, use_attribute_docstrings=True, allow_inf_nan=False
    )
