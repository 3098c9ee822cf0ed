# Checked on sql/quality/trips.sql: a sample of a file's routed trips, beside measures of all its
# rows. `hard` sets the file aside; others warn. $PARAMETER names a setting under [quality].
rows_are_accounted_for:
  hard: true
  meaning: Every row must have exactly one outcome.
  type: expect_column_max_to_be_between
  kwargs: {column: rows_unaccounted, min_value: 0, max_value: 0}
rows_are_readable:
  hard: true
  meaning: The share of unreadable rows must not exceed quality.max_unreadable_share.
  type: expect_column_max_to_be_between
  kwargs: {column: unreadable_share, max_value: {$PARAMETER: max_unreadable_share}}
trips_are_routed:
  hard: true
  meaning: The share of routed rows must exceed quality.min_routed_share.
  type: expect_column_min_to_be_between
  kwargs: {column: routed_share, min_value: {$PARAMETER: min_routed_share}, strict_min: true}
counts_add_up:
  hard: true
  meaning: Each trip must be counted on one node more than on edges.
  type: expect_column_max_to_be_between
  kwargs: {column: passes_unaccounted, min_value: 0, max_value: 0}
paths_are_no_shorter_than_straight_lines:
  hard: false
  meaning: A path should be at least as long as the straight line between its ends.
  type: expect_column_values_to_be_between
  kwargs: {column: path_over_straight_line, min_value: 0.95, mostly: 0.99}
  optional: true
most_trips_are_routed:
  hard: false
  meaning: The share of routed rows should reach quality.usual_routed_share.
  type: expect_column_min_to_be_between
  kwargs: {column: routed_share, min_value: {$PARAMETER: usual_routed_share}}
paths_match_the_taximeter:
  hard: false
  meaning: The median path should be 0.75 to 1.33 times the recorded distance; check its unit.
  type: expect_column_median_to_be_between
  kwargs: {column: path_over_taximeter, min_value: 0.75, max_value: 1.33}
  optional: true
speeds_are_plausible:
  hard: false
  meaning: The median trip should move at 3 to 80 km/h; check the times and their unit.
  type: expect_column_median_to_be_between
  kwargs: {column: speed_kmh, min_value: 3, max_value: 80}
  optional: true
