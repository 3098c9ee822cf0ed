kind: table
row: The route model in use. There is one row.
columns:
  weight: [varchar, 'learned, length or time. Only learned fills the other columns.']
  learned_from_trips: [bigint, The trips to which it was fitted.]
  held_out_trips: [bigint, Further trips on which it was checked.]
  zone_only_trips: [bigint, 'Of both together, those whose ends were drawn within their zones.']
  duration_error: [double, 'The median relative error of the held-out trips'' durations: 0.2 is 20%. Null if nothing was learned.']
  baseline_duration_error: [double, The same for a model of the shortest path's length and the hour of the week.]
  routes_learned: [boolean, False if the routes follow the starting costs.]
  speeds_vary_by: [varchar, 'What the trips have shown: hours, streets (and hours), or streets by hour. Null if nothing was learned.']
