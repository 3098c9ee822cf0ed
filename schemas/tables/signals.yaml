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
