"""Bringing inputs into the store: the network, and each trip file's rows with one outcome each."""
