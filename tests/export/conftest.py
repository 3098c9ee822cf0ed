from tests.analysis.divided_town import divided_workspace  # noqa: F401
from tests.report.odd_town import odd_workspace  # noqa: F401
