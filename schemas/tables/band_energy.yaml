kind: table
row: The energy of a signal in a band.
columns:
  signal: [varchar, The signal.]
  band_id: [bigint, The band.]
  energy_share: [double, The energy over the signal's squared norm; shares sum to one.]
  rank: [integer, From 1 for the largest share.]
