kind: table
row: 'A calendar day, from the first with a routed trip to the last.'
columns:
  day: [date, The day.]
  trips: [bigint, Routed trips that begin on it.]
  usable: [boolean, Whether its hours enter the signals.]
  reason: [varchar, Why it is not usable.]
