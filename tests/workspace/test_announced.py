from datetime import datetime

import polars as pl

from taxi_aim.store.stage import Output
from taxi_aim.store.stages import ALERTS
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.news import mark_announced, new_alerts


def alert(first, last, node=None, lat=40.0, direction="more"):
    place = {"node_id": node, "name": None, "lat": node and lat, "lon": node and -74.0}
    times = {"started_at": datetime(2012, 6, 1, first), "ended_at": datetime(2012, 6, 1, last)}
    return place | times | {"direction": direction, "trips": 9, "expected_trips": 1.0, "score": 6.0}


def test_an_event_that_grows_or_shifts_is_not_announced_again(tmp_path):
    workspace, output = Workspace.create(tmp_path / "workspace"), Output(ALERTS, tmp_path)
    pl.DataFrame([alert(8, 10, 1), alert(8, 10)]).write_parquet(output.table("alerts"))
    assert len(new_alerts(workspace, output, 200)) == len(new_alerts(workspace, output, 200)) == 2
    mark_announced(workspace, output)
    assert new_alerts(workspace, output, 200) == []

    known = [alert(9, 14, 2, lat=40.001), alert(7, 12)]
    new = [alert(8, 10, 3, lat=40.01), alert(10, 12, 1), alert(8, 10, direction="less")]
    pl.DataFrame(known + new).write_parquet(output.table("alerts"))

    assert [each.model_dump() for each in new_alerts(workspace, output, 200)] == new
