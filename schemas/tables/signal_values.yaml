kind: table
row: 'The value of a signal at a node, zeros included.'
columns:
  signal: [varchar, The signal.]
  node_id: [node_id, The node.]
  mean_trips: [double, Mean trips an hour.]
