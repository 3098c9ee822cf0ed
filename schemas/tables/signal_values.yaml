kind: table
row: 'The value of a signal at a node, zeros included.'
columns:
  signal: [varchar, The signal.]
  node_id: [node_id, The node.]
  mean_trips: [double, Mean trips an hour.]
  expected_trips: [double, 'For a contrast: the other signal, scaled to this one''s traffic in the region.']
  contrast: [double, 'For a contrast: the difference of the two, over the spread that chance would give it.']
