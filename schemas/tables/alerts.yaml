kind: table
row: 'An unusual stretch of time, on the whole network or at a place.'
columns:
  started_at: [timestamp, The start of its first hour.]
  ended_at: [timestamp, The end of its last hour.]
  node_id: [node_id, The node of the place that differs most; null for the whole network.]
  name: [varchar, The name of that node.]
  lat: [double, Its latitude in degrees.]
  lon: [double, Its longitude in degrees.]
  direction: [varchar, 'more or less, than is usual.']
  trips: [bigint, 'The trips that begin on the network in that time, or that begin or end at the place.']
  expected_trips: [double, The same in a usual week of that season.]
  score: [double, 'How unusual it is, in multiples of the usual spread. It is positive in both directions.']
  peak_at: [timestamp, The start of its most unusual part.]
