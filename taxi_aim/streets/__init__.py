"""Street networks, taxi zones and regions."""
