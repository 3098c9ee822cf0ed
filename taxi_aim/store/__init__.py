"""The stored outputs of all stages: their declarations, keys, files, expiry and migrations."""
