from tests.report.browser import browser  # noqa: F401
from tests.report.odd_town import odd_workspace  # noqa: F401
