kind: table
row: 'Private: an hour with traffic.'
columns:
  hour_start: [timestamp, The hour.]
  shared: [boolean, Whether more than one partition has rows for it.]
  estimated: [boolean, Whether one of them is estimated.]
