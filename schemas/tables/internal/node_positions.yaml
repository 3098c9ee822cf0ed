kind: table
row: 'Private: the place of one node in the lists of sums.'
columns:
  node_id: [node_id, The node.]
  list_position: [integer, 'Its position, from 1, when the two lists are joined.']
