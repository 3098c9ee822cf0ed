kind: table
row: 'Private: the place of one edge in the lists of sums.'
columns:
  edge_id: [bigint, The edge.]
  list_position: [integer, 'Its position, from 1, when the two lists are joined.']
