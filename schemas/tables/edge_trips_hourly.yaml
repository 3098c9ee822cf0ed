kind: view
row: An edge in a dated hour with traffic.
columns:
  hour_start: [timestamp, 'The start of the hour, in local wall-clock time.']
  edge_id: [bigint, The edge.]
  trips: [bigint, Trips that enter the edge in this hour.]
  estimated: [boolean, As in node_trips_hourly.]
