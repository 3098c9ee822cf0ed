kind: table
row: 'Private: the outputs behind this warehouse.'
columns:
  manifest: [varchar, 'Their folders, as JSON.']
