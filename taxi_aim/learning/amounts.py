"""How many trips learning needs. Every run imports this, so it stays light."""

# With fewer trips nothing is learned.
FEWEST_FOR_SPEEDS = 50
# Up to this many, routes keep their starting costs. With twice as many they move halfway.
FEWEST_FOR_ROUTES = 500
# With this many trips that have coordinates, adding zone-only trips does harm.
ENOUGH_WITH_COORDINATES = 2000
# More than these improve neither routes nor durations enough to be worth the time.
MOST_TRIPS = 330_000
