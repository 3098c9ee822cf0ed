kind: table
row: 'A zone of the file given as --zones. The table is empty without one.'
columns:
  zone_id: [zone_id, The id that the file gives the zone.]
  name: [varchar, Its name; null if the file has none.]
  borough: [varchar, The larger area to which it belongs; null if the file has none.]
  nodes: [integer, How many nodes lie in it. A zone off the network has none.]
  geometry: [blob, Its outline as WKB in degrees of longitude and latitude.]
