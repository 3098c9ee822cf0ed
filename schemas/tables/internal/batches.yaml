kind: table
row: 'Private: a partition of routed trips.'
columns:
  batch: [varchar, The name of its folder.]
  source_file: [varchar, The file that it comes from.]
