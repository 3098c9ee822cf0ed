kind: view
row: A trip that is counted. Its trajectory follows from this row and the network.
columns:
  source_file: [varchar, The file that the trip comes from.]
  origin_node: [node_id, The node at which it begins.]
  destination_node: [node_id, The node at which it ends.]
  pickup_at: [timestamp, 'When it begins, in local wall-clock time.']
  duration_s: [integer, Elapsed seconds; null if the file has no drop-off times.]
  distance_m: [double, 'The distance by the taximeter, in metres; null if the file has none, or was last read into a workspace of format 1.']
  drawn_in_zone: [boolean, 'Whether its ends were drawn within their zones; null if a file with both kinds of trips was last read into a workspace of format 1.']
