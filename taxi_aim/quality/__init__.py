"""The quality gate: Great Expectations suites on the network, the trips and the results."""
