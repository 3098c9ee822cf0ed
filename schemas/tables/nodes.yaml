kind: table
row: 'An intersection in use: a node of the largest strongly connected component.'
columns:
  node_id: [node_id, The id that the street file's edges use for the node.]
  lat: [double, Latitude in degrees.]
  lon: [double, Longitude in degrees.]
  name: [varchar, 'The streets that meet here, else the zone; null if neither is known.']
  snappable: [boolean, 'False where no trip can begin or end, as on a bridge or a motorway.']
  in_region: [boolean, Whether the node belongs to the part that the transform analyses.]
  node_index: [integer, 'The position of the node in the order of node_id, from 0.']
  zone_id: [zone_id, 'The zone that the node lies in, else one within about 300 m; null if there is none.']
