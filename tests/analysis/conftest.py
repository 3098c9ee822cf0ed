from tests.report.odd_town import odd_workspace  # noqa: F401
