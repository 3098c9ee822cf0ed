kind: table
row: 'A band: aim components merged until their projector is well conditioned.'
columns:
  band_id: [bigint, 'Band 0 is the zero component. If signals.transform is tiles, it is all that no other band holds.']
  dimension: [integer, The dimension of its subspace.]
  condition: [double, 'The Frobenius norm of its projector over the square root of its dimension; null for band 0 of tiles.']
