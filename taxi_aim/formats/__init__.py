"""Bytes, archives, encodings, delimited text and numbers. Knows no subject, and no DuckDB."""
