kind: table
row: A place that carries the energy of a signal.
columns:
  signal: [varchar, The signal.]
  rank: [integer, From 1 for the largest energy_share.]
  band_id: [bigint, The band in which the node's part is largest.]
  node_id: [node_id, 'The node, which stands for all within hotspots.radius_m.']
  name: [varchar, The name of the node.]
  lat: [double, Latitude in degrees.]
  lon: [double, Longitude in degrees.]
  mean_trips: [double, 'The signal at the node, in trips an hour.']
  energy_share: [double, 'The node''s part of that band''s energy, over the signal''s squared norm.']
  stability: [double, The share of resamples of the signal's days in which the place is found again.]
  by_network: [boolean, 'Whether trips between random nodes have a hotspot here too, so that the streets alone explain it.']
  direction: [varchar, 'For a contrast: more or less, than the other signal leads one to expect.']
  expected_trips: [double, 'For a contrast: the other signal at the node, scaled to this one''s traffic in the region.']
  extra_trips: [double, 'For a contrast: mean_trips less expected_trips, in trips an hour.']
