"""From the rows of a trip file to one outcome each, and the trips that can be routed."""
