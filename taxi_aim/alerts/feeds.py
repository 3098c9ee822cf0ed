"""Telling a fault in the records from a change in the traffic."""

import numpy as np

from taxi_aim.alerts.usual import Season
from taxi_aim.arrays import Flags, Floats, Integers, true_runs

_EMPTY_SHARE = 0.02  # of the usual trips; a dead feed may still bring a few
_SURELY_MISSED = 15
_ORDINARY_SHARE = 0.6
_ENOUGH_OTHERS = 25


def silent_hours(trips: Floats, season: Season) -> Flags:
    """Flag the runs of empty hours that ordinary traffic stops at or resumes from.

    A storm empties the streets slowly, so its empty hours are not flagged. A feed fails in the
    middle of an hour, so the hour on either side is.
    """
    usual = season.shape * season.level
    empty = trips <= _EMPTY_SHARE * usual
    silent = np.zeros(len(trips), np.bool_)
    for start, stop in true_runs(empty):
        sides = slice(max(start - 4, 0), max(start - 1, 0)), slice(stop + 1, stop + 4)
        abrupt = any(trips[side].sum() >= _ORDINARY_SHARE * usual[side].sum() for side in sides)
        if abrupt and usual[start:stop].sum() >= _SURELY_MISSED:
            silent[max(start - 1, 0) : stop + 1] = True
    return silent & (season.level > 0)


def is_one_vendors(hours: Integers, by_vendor: Floats, usual: Floats) -> bool:
    """Tell whether one vendor has the whole change in some hours, while the others go on as usual.

    Riders do not choose their cab's vendor, so that is a feed that is missing or sent twice.
    """
    seen, expected = by_vendor[:, hours].sum(axis=1), usual[:, hours].sum(axis=1)
    change = seen - expected
    most = np.argmax(np.sign(change.sum()) * change)
    others = expected.sum() - expected[most]
    if others < _ENOUGH_OTHERS:
        return False
    others_change = (change.sum() - change[most]) / others
    return bool(abs(others_change) < abs(change[most]) / max(expected[most], 1) / 3)
