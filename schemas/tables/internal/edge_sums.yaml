kind: view
row: 'Private: the trips of one batch on every edge, in the usable hours of one month that share an hour of the week.'
columns:
  hour_start: [timestamp, The first of those hours.]
  inside: ['integer[]', The sums of the edges in the region.]
  outside: ['integer[]', The sums of the other edges.]
