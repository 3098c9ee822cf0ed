"""The validator's process: it answers each line of JSON on its input with one on its output."""

import html
import json
import math
import sys
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from taxi_aim.importing import no_garbage
from taxi_aim.resources import read_schema


class Checker:
    """Great Expectations, ready to judge tables of measures."""

    def __init__(self) -> None:
        import great_expectations as gx
        from great_expectations.data_context.types.base import ProgressBarsConfig
        from great_expectations.render.view.view import DefaultJinjaPageView

        context = gx.get_context(mode="ephemeral")
        context.variables.progress_bars = ProgressBarsConfig(globally=False)
        asset = context.data_sources.add_pandas("taxi-aim").add_dataframe_asset("measures")
        self._batches = asset.add_batch_definition_whole_dataframe("all")
        self._view = DefaultJinjaPageView()

    def check(
        self, suite: str, measures: str, title: str, thresholds: Mapping[str, float]
    ) -> dict[str, Any]:
        """Return the verdict on a file of measures, and the pages that show it."""
        import pandas as pd
        from great_expectations.render.renderer import page_renderer

        with Path(measures).open("rb") as file:
            frame = pd.read_parquet(file)
        expected = {
            name: each
            for name, each in read_schema(f"expectations/{suite}").items()
            # Not every file records distances, say. An optional expectation is then left out.
            if not (each.get("optional") and frame[each["kwargs"]["column"]].isna().all())
        }
        expectations = _build_suite(suite, expected)
        batch = self._batches.get_batch({"dataframe": frame})
        result = batch.validate(expectations, expectation_parameters=dict(thresholds))
        by_name = {each.expectation_config.meta["name"]: each for each in result.results}
        findings = [_finding(name, each, by_name[name]) for name, each in expected.items()]

        # Great Expectations puts the title into HTML templates, so `<` and `$` must be escaped.
        shown = html.escape(title).replace("$", "&#36;")
        result.meta["run_id"] = {"run_name": shown, "run_time": datetime.now(UTC).isoformat()}
        result.meta["batch_spec"] = {"data_asset_name": shown}
        pages = {
            "result": page_renderer.ValidationResultsPageRenderer().render(result),
            "suite": page_renderer.ExpectationSuitePageRenderer().render(expectations),
        }
        return {
            "verdict": {"suite": suite, "findings": findings},
            "pages": {name: self._view.render(page) for name, page in pages.items()},
        }


def _build_suite(name: str, expected: Mapping[str, Any]) -> Any:  # noqa: ANN401
    from great_expectations import ExpectationSuite
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration
    from great_expectations.expectations.metadata_types import FailureSeverity

    configurations = [
        ExpectationConfiguration(
            type=each["type"],
            kwargs=each["kwargs"],
            description=each["meaning"],
            severity=FailureSeverity.CRITICAL if each["hard"] else FailureSeverity.WARNING,
            meta={"name": key},
        )
        for key, each in expected.items()
    ]
    return ExpectationSuite(name, [each.to_domain_obj() for each in configurations])


def _finding(name: str, expected: Mapping[str, Any], result: Any) -> dict[str, object]:  # noqa: ANN401
    observed = result.result.get("observed_value", result.result.get("unexpected_count"))
    return {
        "expectation": name,
        "success": bool(result.success),
        "observed": float(observed) if observed is not None and math.isfinite(observed) else None,
        "hard": expected["hard"],
        "meaning": expected["meaning"],
    }


def main() -> None:
    """Answer requests until the input ends."""
    replies, sys.stdout = sys.stdout, sys.stderr
    with no_garbage():
        checker = Checker()
    for line in sys.stdin:
        print(json.dumps(checker.check(**json.loads(line))), file=replies, flush=True)


if __name__ == "__main__":
    main()
