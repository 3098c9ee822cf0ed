"""The figures of docs/validation.md, measured on the reference data."""
