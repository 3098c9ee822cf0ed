"""Where failures and new alerts are sent."""

from pydantic import SecretStr

from taxi_aim.settings.section import Section


class NotifySettings(Section):
    """Who hears of failures and new alerts."""

    url: SecretStr | None = None
    """A webhook, a Slack webhook or a `mailtos://` address. It is kept out of all outputs."""
