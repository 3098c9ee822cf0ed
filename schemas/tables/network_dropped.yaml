kind: table
row: A reason for which part of the street file is not in the network.
columns:
  reason: [varchar, What was left out.]
  dropped: [bigint, How many nodes or edges.]
