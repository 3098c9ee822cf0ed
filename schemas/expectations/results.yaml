# Checked on sql/quality/results.sql: a row for each signal. `hard` stops the run; others warn.
signals_add_up:
  hard: true
  meaning: A signal times its hours must give back the passes that were counted in them.
  type: expect_column_max_to_be_between
  kwargs: {column: passes_error, max_value: 1.0e-9}
component_energies_sum_to_one:
  hard: true
  meaning: The energy shares of the aim components must sum to one.
  type: expect_column_max_to_be_between
  kwargs: {column: component_error, max_value: 1.0e-5}
  optional: true
band_energies_sum_to_one:
  hard: true
  meaning: The energy shares of the bands must sum to one.
  type: expect_column_max_to_be_between
  kwargs: {column: band_error, max_value: 1.0e-5}
  optional: true
other_methods_sum_to_one:
  hard: false
  meaning: The energy shares of each other method should sum to one, unless it is ill-conditioned.
  type: expect_column_max_to_be_between
  kwargs: {column: other_method_error, max_value: 1.0e-5}
  optional: true
bands_do_not_cancel:
  hard: false
  meaning: No band should have an energy share below -0.01.
  type: expect_column_min_to_be_between
  kwargs: {column: lowest_band_share, min_value: -0.01}
  optional: true
