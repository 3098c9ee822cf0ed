kind: table
row: A spectral component of one method. A region beyond spectral.max_dense_nodes has none.
columns:
  component_id: [bigint, Unique across methods.]
  method: [varchar, 'aim, aim-oblique, jordan or eigenvector.']
  dimension: [integer, The dimension of its subspace.]
  eigenvalue_re: [double, The real part of its eigenvalue.]
  eigenvalue_im: [double, The imaginary part of its eigenvalue.]
  algebraic_multiplicity: [integer, 'Of its eigenvalue: the dimension of the generalized eigenspace.']
  geometric_multiplicity: [integer, 'Of its eigenvalue: the number of Jordan chains.']
  max_chain_length: [integer, The longest Jordan chain.]
  tv_bound: [double, The bound |1 - eigenvalue| + 1 on its total variation.]
  condition: [double, How much its projector can magnify an error; 1 if it is orthogonal.]
  band_id: [bigint, Its band; null for methods other than aim.]
  exact: [boolean, Whether the multiplicities come from exact arithmetic.]
