"""The days that count, the stored sums, signals, and what the transform finds in them."""
