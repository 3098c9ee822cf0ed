kind: table
row: A trip file as it stood when the warehouse was published.
columns:
  source_file: [varchar, 'Its path: relative if it lies within the workspace.']
  status: [varchar, 'loaded, duplicate, set_aside, not_trips, waiting or forgotten.']
  reason: [varchar, Why it is not loaded.]
  fingerprint: [varchar, XXH3-128 of the version that is counted; null if none is.]
  layout: [varchar, The layout in which it was read.]
  row_count: [bigint, Its rows.]
  routed: [bigint, Its trips that are counted.]
  repaired: [bigint, Routed trips whose latitude and longitude were exchanged.]
  drawn_in_zones: [bigint, Routed trips whose ends were drawn within their zones.]
  timed_by_path: [bigint, Routed trips whose duration was estimated from their path.]
  notes: [varchar, What the reader assumed.]
  spread_in_time: [bigint, Routed trips whose start was drawn from the interval of a rounded time.]
