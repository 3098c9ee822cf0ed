"""Trip files in all their forms, read into one shape."""
