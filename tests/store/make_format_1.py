"""Make format_1.tar.xz. It was run once, and is kept to show what the archive holds.

    python -m tests.store.make_format_1 COMMAND FOLDER

COMMAND is the `taxi-aim` of commit 05697a4. FOLDER is where the workspaces are made; it stays in
them as their former place. The archive has two workspaces, each with its generated inputs inside:

- `plain` has other settings than the defaults, a region, zones with weights, and a signal of its
  own. Its files have coordinates, zones only, both, and no drop-off times; one holds no trips.
- `day=2026-01-05/spoiled` has the default settings. Under that folder its signals got no traffic.

Left out are the Prefect server's database and the HTML pages.
"""

import subprocess
import sys
import tarfile
from pathlib import Path

import polars as pl

from taxi_aim.demo.files import write_city
from tests.town import CITY, town_trips, with_zones, write_trips, write_zones

SETTINGS = """
[cleaning]
max_duration_s = 900

[zones]
weights = "inputs/trips/06.csv"

[spectral]
methods = ["eigenvector"]

[signals.late]
hours = "22-1"
"""


def main(command, folder):
    plain, spoiled = Path(folder, "plain"), Path(folder, "day=2026-01-05/spoiled")
    for workspace in (plain, spoiled):
        inputs = workspace / "inputs"
        write_city(inputs / "streets", CITY)
        write_trips(inputs / "trips/06.csv", town_trips(6, 12))
        write_trips(inputs / "trips/07.csv", with_zones(town_trips(7, 12)))
        options = ["--streets", inputs / "streets", "--zones", write_zones(inputs / "zones.json")]
        if workspace == plain:
            every_other = pl.int_range(pl.len()) % 2 == 0
            write_trips(inputs / "trips/08.csv", with_zones(town_trips(8, 12), every_other))
            write_trips(inputs / "trips/09.csv", town_trips(9, 12).drop("dropoff_datetime"))
            (inputs / "trips/lookup.csv").write_text("LocationID,Borough\n1,Here\n")
            (workspace / "taxi-aim.toml").write_text(SETTINGS)
            options.append("--region=-72,39,-71,39.506")
        for step in (["run", inputs / "trips", *options], ["signal", "day", "--hours", "6-22"]):
            subprocess.run([command, *step, "--workspace", workspace], check=True)

    def wanted(member):
        member.uid = member.gid = 0
        member.uname = member.gname = ""
        left_out = member.name.endswith((".html", "/prefect", "/data-docs", ".lock"))
        return None if left_out else member

    with tarfile.open(Path(__file__).with_name("format_1.tar.xz"), "w:xz", preset=9) as archive:
        for workspace in (plain, spoiled):
            archive.add(workspace, workspace.relative_to(folder), filter=wanted)


if __name__ == "__main__":
    main(*sys.argv[1:])
