"""Fetching trips and zones from TLC, and streets from OpenStreetMap."""
