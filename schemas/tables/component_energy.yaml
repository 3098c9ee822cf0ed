kind: table
row: The energy of a signal in a component.
columns:
  signal: [varchar, The signal.]
  method: [varchar, The method.]
  component_id: [bigint, The component.]
  energy_share: [double, 'The real part of the energy over the signal''s squared norm. Shares sum to one, but one alone can be negative.']
  rank: [integer, 'From 1 for the largest share within the method: the paper''s ranking.']
