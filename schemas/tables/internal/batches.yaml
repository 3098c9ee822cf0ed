kind: table
row: 'Private: a partition of routed trips.'
columns:
  batch: [varchar, The name of its folder.]
  source_file: [varchar, The file that it comes from.]
  by_zone: [boolean, Whether its trips' ends were drawn in zones; null if only some were.]
