"""What a run says of the time zone that it goes by."""

from taxi_aim.settings.file import SETTINGS_FILE
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.timezones import have_the_same_clock, is_at_sea


def remarks_on_clock(
    reading: ReadingSettings, of_streets: str | None
) -> tuple[list[str], list[str]]:
    """Return notes and warnings, given the zone in which the streets lie."""
    if of_streets is None or is_at_sea(of_streets):
        return [], []
    if reading.timezone is None:
        return [f"The time zone is {of_streets}, where the streets lie."], []
    if have_the_same_clock(reading.timezone, of_streets):
        return [], []
    misfit = f"The timezone {reading.timezone} does not fit the streets, which lie in {of_streets}."
    if "timezone" in reading.model_fields_set:
        return [f"{misfit} It is used, as the settings say."], []
    advice = (
        f'This workspace began with it, and keeps it. Set timezone = "{of_streets}" under '
        f"[reading] in {SETTINGS_FILE} to read all trips again on their own clock."
    )
    return [], [f"{misfit} {advice}"]
