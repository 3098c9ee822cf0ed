# Checked on sql/quality/routes.sql: a row for each edge. `hard` stops the run; others warn.
speeds_are_possible:
  hard: true
  meaning: Every speed must be a number from 0 to 130 km/h.
  type: expect_column_values_to_be_between
  kwargs: {column: fastest_kmh, min_value: 0, max_value: 130}
street_speeds_are_plausible:
  hard: false
  meaning: The median street that is driven should move at 5 to 70 km/h; check the trips' times.
  type: expect_column_median_to_be_between
  kwargs: {column: driven_kmh, min_value: 5, max_value: 70}
  optional: true
few_streets_have_extreme_speeds:
  hard: false
  meaning: Of the streets that are driven, 99% should move at 2 to 115 km/h; check the trips' times.
  type: expect_column_values_to_be_between
  kwargs: {column: driven_kmh, min_value: 2, max_value: 115, mostly: 0.99}
  optional: true
durations_are_predicted:
  hard: false
  meaning: On held-out trips the error should be at most 1.25 times that of length and hour alone.
  type: expect_column_max_to_be_between
  kwargs: {column: error_over_baseline, max_value: 1.25}
  optional: true
