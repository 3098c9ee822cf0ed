kind: table
row: What became of some rows of a file. Every row of a file that was read is here once.
columns:
  source_file: [varchar, The file. The same content under several names is listed under one.]
  outcome: [varchar, 'routed, or the reason why not.']
  trips: [bigint, How many rows.]
