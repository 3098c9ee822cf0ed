kind: table
row: 'A signal: the mean count at each node over the usable hours that match it.'
columns:
  signal: [varchar, Its name.]
  hours_averaged: [bigint, The usable hours that match it.]
  days_averaged: [bigint, The days on which they fall.]
  node_passes: [bigint, The sum of node_trips_hourly over those hours.]
  years: ['integer[]', Its years; null for all.]
  months: ['integer[]', 'Its months, from 1; null for all.']
  weekdays: ['integer[]', 'Its weekdays, from 1 for Monday; null for all.']
  hours: ['integer[]', 'Its hours, from 0; null for all.']
  from_day: [date, Its first day; null if it has none.]
  to_day: [date, The day after its last; null if it has none.]
  against: [varchar, 'For a contrast, the other signal. Its energies and hotspots are those of contrast_values.contrast.']
  transform: [varchar, 'dense, or tiles for a region beyond spectral.max_dense_nodes. Tiles give only smooth bands, and no components.']
  energy_covered: [double, 'The share of its energy in the bands that were found: 1 if the transform is dense. With tiles, band 0 has the rest.']
