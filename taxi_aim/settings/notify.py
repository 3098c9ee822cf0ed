"""Where failures and new alerts are sent."""

from urllib.parse import parse_qs, urlsplit

from pydantic import SecretStr, field_validator

from taxi_aim.settings.section import Section

_SCHEMES = ("https", "http", "mailtos", "mailto")


class NotifySettings(Section):
    """Who hears of failures and new alerts."""

    url: SecretStr | None = None
    """A webhook, a Slack webhook or a `mailtos://` address. It is kept out of all outputs."""

    @field_validator("url")
    @classmethod
    def _check_url(cls, url: SecretStr | None) -> SecretStr | None:
        if not (text := url.get_secret_value().strip() if url else ""):
            return None
        try:
            parts = urlsplit(text)
            usable = parts.scheme in _SCHEMES and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable:
            raise ValueError(
                f"it must be an address that begins with {'://, '.join(_SCHEMES)}://, in which any"
                " /, ? or # of a password is written as %2F, %3F or %23"
            )
        if parts.scheme.startswith("mail") and not (
            parts.username or "to" in parse_qs(parts.query)
        ):
            raise ValueError("a mail address needs a recipient, as in ?from=ADDRESS&to=ADDRESS")
        return SecretStr(text)
