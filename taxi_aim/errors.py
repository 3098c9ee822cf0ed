"""The errors that a user can mend."""

import errno
import os

_LONGEST_MESSAGE = 4000


class TaxiAimError(Exception):
    """A problem whose message names the cause and the way out; shown without a traceback."""

    def __str__(self) -> str:
        # A message may quote a value from a file, and that may have any length.
        text, half = super().__str__(), _LONGEST_MESSAGE // 2
        return text if len(text) <= _LONGEST_MESSAGE else f"{text[:half]} … {text[-half + 3 :]}"


class InputError(TaxiAimError, ValueError):
    """A file, argument or setting that cannot be used as it is."""


class NotTripsError(InputError):
    """A file that holds something other than trips, such as a README in a folder of trip files."""


class FileChangedError(TaxiAimError):
    """A file that was written to while it was being read."""


class QualityError(TaxiAimError):
    """Data that fails a hard expectation."""


class DownloadError(TaxiAimError):
    """A file that a service would not deliver."""


class WorkspaceError(TaxiAimError):
    """A workspace that is missing, too new or cannot be written."""


def first_line(error: BaseException) -> str:
    """What a library's error says before its details; its type if it says nothing."""
    return "".join(str(error).splitlines()[:1]) or type(error).__name__


def is_disk_full(error: BaseException) -> bool:
    """Whether an error comes from a full disk. DuckDB and Polars say so only in their text."""
    return any(os.strerror(code) in str(error) for code in (errno.ENOSPC, errno.EDQUOT))
