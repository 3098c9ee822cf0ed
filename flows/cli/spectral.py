"""The ``spectrum`` and ``transform`` commands."""
