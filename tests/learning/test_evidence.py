import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from taxi_aim.learning.amounts import ENOUGH_WITH_COORDINATES
from taxi_aim.learning.evidence import choose_evidence
from taxi_aim.store.summaries import Supply
from taxi_aim.workspace.route_model import why_learn_again
from tests.routing.graphs import make_trips


def random_trips(count, seed=0, unit_s=1):
    random = np.random.default_rng(seed)
    rows = random.integers([0, 100, 0, 1], [100, 200, 10**6, 50], (count, 4))
    return make_trips((rows * [1, 1, unit_s, unit_s]).tolist())


def piece(trips, by_zone=False):
    return trips, np.full(len(trips.origin), by_zone)


def rows(evidence):
    return list(zip(*evidence.trips, strict=True))


@given(seed=st.integers(0, 2**32), files=st.integers(1, 6), most=st.sampled_from([50, 1000]))
def test_the_sample_depends_on_the_set_of_trips_alone(seed, files, most):
    trips, random = random_trips(400, seed), np.random.default_rng(seed)
    with_copies = random.permutation(np.append(np.arange(400), random.integers(0, 400, 100)))
    pieces = [piece(trips.take(some)) for some in np.array_split(with_copies, files)]

    chosen = rows(choose_evidence(pieces, most))

    assert chosen == rows(choose_evidence([piece(trips)], most))
    assert len(set(chosen)) == min(most, 400)


def test_times_to_the_second_go_before_minutes_and_coordinates_before_zones():
    pieces = [
        piece(random_trips(300, 1), by_zone=True),
        piece(random_trips(300, 2, unit_s=60)),
        piece(random_trips(300, 3)),
    ]
    few, more, all_ = (choose_evidence(pieces, most) for most in (250, 500, 1000))

    assert (few.by_zone, np.count_nonzero(few.trips.duration_s >= 60)) == (0, 0)
    assert (more.by_zone, np.count_nonzero(more.trips.duration_s >= 60)) == (0, 200)
    assert all_.by_zone == 300
    # The trips that are held out, at the front, are of all grades.
    assert 10 < np.count_nonzero(all_.trips.duration_s[:100] >= 60) < 60


def test_zone_only_trips_are_left_out_once_enough_have_coordinates():
    precise = random_trips(ENOUGH_WITH_COORDINATES + 10, 1)
    evidence = choose_evidence([piece(precise), piece(random_trips(5000), by_zone=True)], 10**5)
    assert (len(evidence.trips.origin), evidence.by_zone) == (len(precise.origin), 0)


def test_trips_that_tell_nothing_of_the_streets_are_left_out():
    trips = make_trips(
        [(1, 1, 7, 500), (1, 2, 7, -1), (1, 2, 7, 0), (1, 2, 900, 900), (1, 2, 7, 500)]
    )
    assert rows(choose_evidence([piece(trips)], 10)) == [(1, 2, 7, 500, 0)]


@pytest.mark.parametrize(
    ("then", "now", "again"),
    [
        ((300, 0), (1199, 0), False),
        ((300, 0), (1200, 0), True),
        ((0, 0), (10, 0), False),
        ((0, 0), (50, 0), True),
        ((99_999, 0), (10**7, 0), True),
        ((100_000, 0), (10**9, 0), False),
        ((5000, 0), (5000, 10**7), False),
        ((0, 1000), (0, 4000), True),
        ((0, 10**7), (500, 10**8), False),
        ((0, 10**7), (2000, 10**7), True),
        ((1500, 0), (2500, 0), False),
        ((5000, 0), (100, 0), False),
    ],
)
def test_a_model_is_learned_again_only_while_it_rests_on_little(then, now, again):
    supplies = (Supply(with_coordinates=a, by_zone=b) for a, b in (then, now))
    assert bool(why_learn_again(*supplies)) == again
