kind: table
row: 'A band: aim components merged until their projector is well conditioned.'
columns:
  band_id: [bigint, Band 0 is the zero component.]
  dimension: [integer, The dimension of its subspace.]
  condition: [double, The Frobenius norm of its projector over the square root of its dimension.]
