"""Finding a street, or the stretch of one between two cross streets."""

import heapq
import re
from collections.abc import Sequence
from typing import NamedTuple

from taxi_aim.errors import InputError
from taxi_aim.places.crossings import Place, find_crossing, find_place, splits
from taxi_aim.places.gazetteer import Gazetteer
from taxi_aim.places.names import Fit, is_one_street

_JOINERS = {"from": re.compile(r"(?i)\sto\s"), "between": re.compile(r"(?i)\sand\s|&")}
_STRETCH = re.compile(r"(?is)(?:(.*?),?\s+)?(from|between)\s+(.+)")
# A stretch may leave its street where a block has no name, or is closed to traffic.
_OFF_STREET_COST = 20
_MOST_OFF_STREET = 0.25


class _Stretch(NamedTuple):
    ways: list[list[int]]
    labels: set[str]  # of its street; none if only its two ends were given


def find_street(network: Gazetteer, text: str) -> list[int]:
    """Return the edges of a street or a stretch of it, in both directions."""
    if not _is_stretch(network, text):
        labels = _whole_street(network, text)
        return [edge_id for edge_id, edge in enumerate(network.edges) if edge.name in labels]
    ways, labels = _find_stretch(network, text)
    driven = sorted({edge_id for way in ways for edge_id in way})
    return [each for each in driven if not labels or network.edges[each].name in {None, *labels}]


def find_corridor(network: Gazetteer, text: str) -> list[list[int]]:
    """Return a stretch's edges in their order, for each direction in which it can be driven."""
    if not _is_stretch(network, text):
        raise InputError(
            f"{text!r} has no ends. Write a corridor as 'STREET from CROSS STREET to CROSS STREET',"
            " or as 'from PLACE to PLACE'."
        )
    return _find_stretch(network, text).ways


def find_edges(network: Gazetteer, streets: Sequence[str], edge_ids: Sequence[int]) -> list[int]:
    """Return the edges of some streets, together with some that are given by their ids."""
    count = len(network.edges)
    for edge_id in edge_ids:
        if not 0 <= edge_id < count:
            raise InputError(f"There is no edge {edge_id}: the ids are 0 to {count - 1}.")
    return sorted({*edge_ids, *(each for text in streets for each in find_street(network, text))})


def _is_stretch(network: Gazetteer, text: str) -> bool:
    return bool(_STRETCH.fullmatch(text.strip())) and not network.streets.fitting(text)


def _fitting(network: Gazetteer, street: str) -> dict[str, Fit]:
    if not any(edge.name for edge in network.edges):
        raise InputError(
            f"No street is called {street!r}: this network's edges have no names. Give a stretch as"
            " 'from LAT,LON to LAT,LON', or with node ids."
        )
    if not (fits := network.streets.fitting(street)):
        form = " Write a stretch as 'STREET from A to B'." * bool(_JOINERS["from"].search(street))
        raise InputError(f"No street is called {street!r}.{form or network.streets.hint(street)}")
    return fits


def _whole_street(network: Gazetteer, street: str) -> set[str]:
    fits = _fitting(network, street)
    best = sorted(name for name, fit in fits.items() if fit == min(fits.values()))
    if not is_one_street(best):
        raise InputError(f"{street!r} could be {' or '.join(map(repr, best))}: say which.")
    labels = network.streets.labels(best)
    if not any(edge.name in labels for edge in network.edges):
        raise InputError(f"No edge is called {street!r}; only intersections are.")
    return labels


def _find_stretch(network: Gazetteer, text: str) -> _Stretch:
    street, word, ends = _STRETCH.findall(text.strip())[0]
    labels = network.streets.labels(_fitting(network, street)) if street else set()
    start, end = _ends(network, street, ends, word.lower())
    if set(start) & set(end):
        raise InputError(f"{text!r} begins and ends at the same intersection.")
    directions = [(start, end), (end, start)] if street else [(start, end)]
    ways = [way for each in directions if (way := _drive(network, *each, labels))]
    if not ways:
        raise InputError(
            f"{text!r} cannot be driven without long detours over other streets. Give it in parts,"
            " or as 'from PLACE to PLACE'."
        )
    return _Stretch(ways, labels)


def _ends(network: Gazetteer, street: str, text: str, word: str) -> tuple[Place, Place]:
    errors = []
    for one, other in splits(text, _JOINERS[word]):
        try:
            return _end(network, street, one), _end(network, street, other)
        except InputError as error:
            errors.append(error)
    joiner = "to" if word == "from" else "and"
    raise errors[0] if errors else InputError(f"Give two ends: '{word} {text} {joiner} ...'.")


def _end(network: Gazetteer, street: str, text: str) -> Place:
    """Find the end of a stretch: a cross street, or else any place."""
    if street and network.streets.fitting(text):
        if place := find_crossing(network, street, text):
            return place
        raise InputError(f"{street!r} and {text!r} do not meet on this network.")
    try:
        return find_place(network, text)
    except InputError:
        if street and not re.search(r"[&@/,]", text):
            _fitting(network, text)
        raise


def _drive(network: Gazetteer, start: Place, end: Place, labels: set[str]) -> list[int]:
    """Return the shortest way that keeps to a street, or nothing if it must leave it too often."""

    def is_off(edge_id: int) -> bool:
        return bool(labels) and network.edges[edge_id].name not in labels

    came_by: dict[int, int] = {}
    waiting = [(0.0, node, -1) for node in start]
    while waiting:
        cost, node, last = heapq.heappop(waiting)
        if node in came_by:
            continue
        came_by[node] = last
        if node in end:
            break
        for edge_id in network.leaving[node]:
            edge = network.edges[edge_id]
            more = edge.length_m * (_OFF_STREET_COST if is_off(edge_id) else 1)
            heapq.heappush(waiting, (cost + more, edge.head, edge_id))
    # The published network is strongly connected, so the search has come to the end.
    way = []
    while came_by[node] >= 0:
        way.append(came_by[node])
        node = network.edges[way[-1]].tail
    off_m = sum(network.edges[each].length_m for each in way if is_off(each))
    total_m = sum(network.edges[each].length_m for each in way)
    return way[::-1] if off_m <= _MOST_OFF_STREET * total_m else []
