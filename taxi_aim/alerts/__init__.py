"""Unusual stretches of time, on the whole network and at places, found from the trips' ends."""
