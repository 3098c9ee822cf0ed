# What each value of trip_accounting.outcome means, in the order in which the rules are tried.
unreadable: The row is malformed or cut, or has no pickup time.
implausible_date: The trip starts before `cleaning.earliest` or after `cleaning.latest`.
missing_location: An end has neither coordinates other than zero nor a zone.
missing_dropoff_time: The file records drop-off times, but this row has none.
repeated: An earlier member of the same archive holds this trip too.
too_short: The trip lasts less than `cleaning.min_duration_s`, or ends before it begins.
too_long: The trip lasts more than `cleaning.max_duration_s`.
zones_not_given: The row has only zone ids; give their polygons with `--zones`.
off_network: >-
  An end is farther than `cleaning.snap_radius_m` from the street network, or in a zone without
  a node.
too_fast: The straight line between the ends needs more than `cleaning.max_speed_kmh`.
no_path: Banned turns leave no way from the start of the trip to its end.
routed: The trip is counted.
file_set_aside: The row could be routed, but its file fails a hard expectation.
