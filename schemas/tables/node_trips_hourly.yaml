kind: view
row: A node in a dated hour with traffic.
columns:
  hour_start: [timestamp, 'The start of the hour, in local wall-clock time.']
  node_id: [node_id, The node.]
  trips: [bigint, 'Trips that begin at, pass or end at the node in this hour.']
  estimated: [boolean, 'Whether a file with ends drawn within zones, durations estimated from paths or rounded times has traffic in this hour.']
