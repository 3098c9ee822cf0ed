"""Fetching trips and zones from TLC, and streets from OpenStreetMap."""

from typing import Literal

Service = Literal["yellow", "green", "fhv", "fhvhv"]
