kind: table
row: A turn that OpenStreetMap forbids a taxi. Only learned routes keep to these.
columns:
  from_edge: [bigint, The edge that the turn leaves.]
  to_edge: [bigint, The edge that it enters.]
