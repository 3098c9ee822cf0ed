kind: table
row: How a contrast differs from its other signal at a node.
columns:
  signal: [varchar, The contrast.]
  node_id: [node_id, The node.]
  expected_trips: [double, 'The other signal, scaled to this one''s traffic in the region, in trips an hour.']
  contrast: [double, 'The difference of the two, over the spread that chance would give it.']
