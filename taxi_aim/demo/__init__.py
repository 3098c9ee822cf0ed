"""A generated city with a year of trips, for trying the pipeline without a download."""
