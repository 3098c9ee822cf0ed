"""What a reader must know before trusting a page. A notice is a heading and a few sentences."""

from taxi_aim.formats.scaling import scale_sentences
from taxi_aim.report.published import Basis, Published

Notice = tuple[str, str]

TRUST = (
    "The counts are estimates, because the routes are. Against GPS tracks in San Francisco, a busy"
    " street's count for a week was typically off by 10 to 20%. A quiet street's was often off by a"
    " factor of two, so do not quote it alone."
)
_TILES = (
    "The region is too large for the whole transform. It has the smooth bands of overlapping"
    " tiles, and no eigenvalues or components. Band 0 is all that those bands leave, so a hotspot"
    " in it is a place that no smooth pattern explains."
)
_ESTIMATES = {
    "drawn_in_zones": "record only their zones, so their ends were drawn within those",
    "timed_by_path": "have no drop-off time, so their duration follows from their path",
    "spread_in_time": "have rounded times, so their starts were spread over those intervals",
}
_UNSCALED = "The trips routed, the coverage and what became of the trips are plain counts."


def data_notices(basis: Basis) -> list[Notice]:
    """The notices on the trips and the streets, which every page carries."""
    facts, found = basis.facts, []
    if basis.manifest.synthetic:
        found.append(("Synthetic data.", "This city and its trips are generated; none is real."))
    found += _few_routed(basis)
    found += [
        ("Estimated.", f"{facts[key]:,} of the {facts['routed']:,} trips {text}.")
        for key, text in _ESTIMATES.items()
        if facts[key]
    ]
    if facts["files_set_aside"]:
        found.append(("Incomplete.", f"Trip files set aside: {facts['files_set_aside']:,}."))
    return found + _no_names(basis)


def report_notices(published: Published) -> list[Notice]:
    """Those, and the ones on the report's own figures."""
    found = data_notices(published)
    for sentence in scale_sentences(published.manifest.scale_factor):
        found.append(("Scaled.", f"{sentence} {_UNSCALED}"))
    if published.is_tiled:
        found.append(("Analysed in tiles.", _TILES))
    return found


def _few_routed(basis: Basis) -> list[Notice]:
    trips = {row["outcome"]: row["trips"] for row in basis.outcomes}
    rows, routed = sum(trips.values()), trips.pop("routed", 0)
    if routed >= rows * (basis.facts["usual_routed_share"] or 0):
        return []
    commonest = max(trips, key=trips.__getitem__)
    share = trips[commonest] / rows
    why = f"The commonest other outcome is `{commonest}`, with {share:.0%}."
    if commonest == "off_network":
        why = f"{share:.0%} begin or end away from these streets, which may cover too little."
    counted = f"Only {routed / rows:.0%} of the {rows:,} trips are counted, so traffic is too low."
    return [("Few trips were routed.", f"{counted} {why}")]


def _no_names(basis: Basis) -> list[Notice]:
    if any(basis.streets.edge_names):
        return []
    how = "For street names, run on a street file that has them, such as an OpenStreetMap extract."
    if any(node["name"] for node in basis.streets.nodes):
        return [("No street names.", f"Streets are given by their coordinates. {how}")]
    zones = "To name places after their zones, run with `--zones FILE`."
    return [("No names.", f"Places are given by their coordinates. {how} {zones}")]
