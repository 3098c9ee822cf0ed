kind: table
row: 'Private: the trips of one partition between two nodes that no path joins.'
columns:
  origin: [integer, The index of the node at which they begin.]
  destination: [integer, The index of the node at which they end.]
  trips: [bigint, How many.]
