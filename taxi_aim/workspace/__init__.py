"""A workspace: its inputs, what it remembers, and what becomes of each trip file."""
