kind: table
row: 'An expectation on a batch: a trip file, the network or the results.'
columns:
  source_file: [varchar, 'The trip file or street file that was checked, or (results).']
  suite: [varchar, 'network, trips or results.']
  expectation: [varchar, The name of the expectation.]
  success: [boolean, Whether it is met.]
  observed: [double, 'The measured value; for an expectation on each row, the number of rows that break it.']
  hard: [boolean, Whether a failure keeps the batch from being published.]
  meaning: [varchar, What is expected.]
