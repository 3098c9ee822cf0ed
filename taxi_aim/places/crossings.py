"""Finding an intersection by its id, its coordinates, its two streets or its name."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from taxi_aim.errors import InputError
from taxi_aim.formats.nearest import nearest
from taxi_aim.places.gazetteer import Gazetteer
from taxi_aim.streets.spelling import NAME_SEPARATOR, name_key

# The indices of an intersection's nodes. Where a street has two carriageways, there are several.
Place = tuple[int, ...]

_DEGREES = r"([-+]?\d+(?:\.\d+)?)\s*°?\s*"
_COORDINATES = re.compile(rf"(?i)[(\[]?\s*{_DEGREES}([ns]?)\s*[,; ]\s*{_DEGREES}([ew]?)\s*[)\]]?")
_LEAD = re.compile(r"(?i)^(?:the\s+)?(?:node|corner of|intersection of)\s+")
_JOINER = re.compile(r"[&@/,+]|\s(?:and|at|x)\s", re.IGNORECASE)
_ONE_CROSSING_M = 80
_MEDIAN_M = 30
# A point this near a node means that node, even on a bridge. Otherwise it means a street.
_ON_NODE_M = 15
_FARTHEST_M = 500
_MOST_LISTED = 5


def find_place(network: Gazetteer, given: int | str) -> Place:
    """Return the intersection that a user names."""
    text = _LEAD.sub("", str(given).strip())
    for node_id in (str(given), text):
        if node_id in network.index_of:
            return (network.index_of[node_id],)
    if point := _coordinates(text):
        return (_nearest_node(network, *point),)
    pairs = list(splits(text, _JOINER))
    for one, other in pairs:
        if place := find_crossing(network, one, other):
            return place
    key = name_key(text)
    names = {node.name for node in network.nodes if node.name}
    alike = {name for name in names if name.lower() == text.lower()} or {
        name for name in names if key and name_key(name) == key
    }
    named = [index for index, node in enumerate(network.nodes) if node.name in alike]
    if not named:
        raise InputError(_why_unknown(network, text, pairs, names))
    # The nodes of a small zone have its name and lie close together, yet are no one crossing.
    if len(named) > 1:
        raise _several(network, f"{len(named):,} nodes are called {text!r}", named)
    return (named[0],)


def find_crossing(network: Gazetteer, one: str, other: str) -> Place:
    """Return the intersection of two streets, which is empty if they do not meet."""
    firsts, seconds = _streets_at(network, one), _streets_at(network, other)
    misfit = {}
    for node in firsts.keys() & seconds.keys():
        fits = [
            a + b for first, a in firsts[node] for second, b in seconds[node] if first != second
        ]
        if fits:
            misfit[node] = min(fits)
    least = min(misfit.values(), default=0)
    best = [place for place in _grouped(network, misfit) if least in map(misfit.get, place)]
    if len(best) > 1:
        keys = sorted(map(name_key, (one, other)))
        best = [
            place
            for place in best
            if any(keys == _keys_in(network.nodes[node].name or "") for node in place)
        ] or best
    if len(best) > 1:
        problem = f"{one!r} and {other!r} meet in {len(best)} places"
        raise _several(network, problem, [place[0] for place in best])
    return _with_carriageways(network, best[0], (one, other)) if best else ()


def splits(text: str, joiner: re.Pattern[str]) -> Iterator[tuple[str, str]]:
    """Yield each way to cut the text in two, because a name may hold the joiner too."""
    for match in joiner.finditer(text):
        before, after = text[: match.start()].strip(), text[match.end() :].strip()
        if before and after:
            yield before, after


def _coordinates(text: str) -> tuple[float, float] | None:
    """Read a latitude and a longitude. Two plain whole numbers are streets, as in "42, 5"."""
    point = _COORDINATES.fullmatch(text := text.replace("\N{MINUS SIGN}", "-"))
    if not point or not {*".-°"} & {*text}:
        return None
    lat, south, lon, west = point.groups()
    return (
        -abs(float(lat)) if south.lower() == "s" else float(lat),
        -abs(float(lon)) if west.lower() == "w" else float(lon),
    )


def _with_carriageways(network: Gazetteer, place: Place, typed: tuple[str, str]) -> Place:
    """Add the nodes across the median, where one carriageway has no name in the street file."""
    own = network.streets.labels(name for each in typed for name in network.streets.fitting(each))
    across = {
        node
        for edge in network.edges
        if edge.name in own and edge.length_m <= _MEDIAN_M and {edge.tail, edge.head} & {*place}
        for node in (edge.tail, edge.head)
    }
    for label in network.nodes_on.keys() - own:
        across -= network.nodes_on[label]
    return tuple(sorted({*place, *across}))


def _keys_in(node_name: str) -> list[str]:
    return sorted(map(name_key, node_name.split("&")))


def _streets_at(network: Gazetteer, typed: str) -> dict[int, list[tuple[str, int]]]:
    """List, by node, the labels there that fit some text, and how loosely."""
    found = defaultdict(list)
    for name, fit in network.streets.fitting(typed).items():
        for label in network.streets.labels([name]):
            # An edge with several names does not say which applies at which end. Where one of its
            # other names goes on, that one does.
            others = {*label.split(NAME_SEPARATOR)} - {name} if label != name else ()
            taken = {node for other in others for node in network.nodes_on.get(other, ())}
            for node in network.nodes_on[label] - taken:
                found[node].append((name, 2 * fit + (label != name)))
    return found


def _grouped(network: Gazetteer, indices: Iterable[int]) -> list[Place]:
    """Join the nodes that are close enough to be one crossing."""
    places: list[Place] = []
    for index in sorted(indices):
        _, _, lat, lon, _ = network.nodes[index]
        near = [
            place
            for place in places
            if any(network.nodes[node].metres_to(lat, lon) <= _ONE_CROSSING_M for node in place)
        ]
        places = [place for place in places if place not in near]
        places.append(tuple(sorted([index, *(node for place in near for node in place)])))
    return sorted(places)


def _nearest_node(network: Gazetteer, lat: float, lon: float) -> int:
    metres = [node.metres_to(lat, lon) for node in network.nodes]
    if (least := min(metres)) > _FARTHEST_M:
        is_swapped = any(node.metres_to(lon, lat) <= _FARTHEST_M for node in network.nodes)
        raise InputError(
            f"The point {lat}, {lon} is {least / 1000:,.1f} km from the nearest intersection."
            + (f" Give the latitude first: {lon}, {lat}." if is_swapped else "")
        )
    streets = [m for m, node in zip(metres, network.nodes, strict=True) if node.snappable]
    on_street = min(streets, default=least)
    return metres.index(least if least <= _ON_NODE_M or on_street > _FARTHEST_M else on_street)


def _several(network: Gazetteer, problem: str, indices: list[int]) -> InputError:
    listed = "; ".join(network.nodes[index].described() for index in indices[:_MOST_LISTED])
    return InputError(f"{problem}: give a node_id or coordinates, such as {listed}.")


def _why_unknown(
    network: Gazetteer, text: str, pairs: list[tuple[str, str]], node_names: set[str]
) -> str:
    streets, ways = network.streets, "Give two streets, a node_id, or coordinates as LAT,LON."
    if not network.nodes_on:
        ways = "This network has no street names: give a node_id, or coordinates as LAT,LON."
    elif pairs:
        known = max(pairs, key=lambda pair: sum(bool(streets.fitting(each)) for each in pair))
        for street in known:
            if not streets.fitting(street):
                return f"No street is called {street!r}.{streets.hint(street)}"
        return f"{known[0]!r} and {known[1]!r} do not meet on this network. {ways}"
    elif streets.fitting(text) and not text.isdecimal():
        return f"{text!r} is a street. Name a cross street too, as in '{text} & ...'."
    close = None if text.isdecimal() else nearest(text, node_names)
    return f"No node has the id or name {text!r}. {f'Did you mean {close!r}? ' * bool(close)}{ways}"
