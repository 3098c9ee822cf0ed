"""How many trips learning needs. Every run imports this, so it stays light."""

# With fewer trips nothing is learned.
FEWEST_FOR_SPEEDS = 50
# Up to this many, routes keep their starting costs. With twice as many they move halfway.
FEWEST_FOR_ROUTES = 500
# With this many trips that have coordinates, adding zone-only trips does harm.
ENOUGH_WITH_COORDINATES = 2000


def most_trips(edges: int) -> int:
    """Return the size of the sample. More trips would cost time, and gain next to nothing."""
    return min(max(35 * edges, 50_000), 330_000)
