kind: view
row: An edge in an hour of the week. There are rows only if `routing.weight` is `learned`.
columns:
  edge_id: [bigint, The edge.]
  weekday: [integer, From 1 for Monday.]
  hour: [integer, 'The hour of the day in which a trip begins, from 0.']
  speed_kmh: [double, 'The learned speed along the edge, with waits at junctions but without turns.']
  evidence_trips: [bigint, 'Of the trips that the model was fitted to, those that begin in this hour of the week and are routed over the edge.']
  edge_evidence_trips: [bigint, 'The same over the whole week. With few, the speed is borrowed from similar streets.']
