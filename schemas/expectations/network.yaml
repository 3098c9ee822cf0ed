# Checked on sql/quality/network.sql: a row for each edge. `hard` stops the run; others warn.
edges_have_lengths:
  hard: true
  meaning: Every edge needs a length.
  type: expect_column_values_to_not_be_null
  kwargs: {column: length_m}
lengths_are_in_range:
  hard: true
  meaning: No edge may be shorter than 0 m or longer than 500 km.
  type: expect_column_values_to_be_between
  kwargs: {column: length_m, min_value: 0, max_value: 500000}
latitudes_are_degrees:
  hard: true
  meaning: Latitudes must lie between -90 and 90.
  type: expect_column_values_to_be_between
  kwargs: {column: lat, min_value: -90, max_value: 90}
longitudes_are_degrees:
  hard: true
  meaning: Longitudes must lie between -180 and 180.
  type: expect_column_values_to_be_between
  kwargs: {column: lon, min_value: -180, max_value: 180}
edges_are_unique:
  hard: true
  meaning: At most one edge may lead from a node to another.
  type: expect_compound_columns_to_be_unique
  kwargs: {column_list: [source, target]}
trips_can_begin_somewhere:
  hard: true
  meaning: Some node must lie on a street where a taxi can stop.
  type: expect_column_max_to_be_between
  kwargs: {column: snappable, min_value: 1}
lengths_are_metres:
  hard: false
  meaning: The median edge should be about as long as the straight line between its nodes.
  type: expect_column_median_to_be_between
  kwargs: {column: length_over_straight_line, min_value: 0.9, max_value: 1.5}
  optional: true
most_nodes_are_kept:
  hard: false
  meaning: The largest strongly connected component should hold at least half of the nodes.
  type: expect_column_min_to_be_between
  kwargs: {column: kept_share, min_value: 0.5}
