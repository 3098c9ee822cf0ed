"""Learning street times and routes from the ends and durations of trips. See docs/routes.md."""
