"""The units in which files give lengths, durations and speeds."""

METRES = {"m": 1.0, "km": 1000.0, "mi": 1609.344, "ft": 0.3048}
SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0}
UNIT_NAMES = {
    "m": "metres",
    "km": "kilometres",
    "mi": "miles",
    "ft": "feet",
    "ns": "nanoseconds",
    "us": "microseconds",
    "ms": "milliseconds",
    "s": "seconds",
    "min": "minutes",
    "h": "hours",
    "kph": "km/h",
    "mph": "miles an hour",
    "mps": "metres a second",
}
