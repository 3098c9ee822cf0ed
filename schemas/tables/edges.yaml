kind: table
row: A directed street segment.
columns:
  edge_id: [bigint, 'The position of the edge in the order of its two nodes, from 0.']
  from_node: [node_id, The node that the edge leaves.]
  to_node: [node_id, The node that the edge reaches.]
  length_m: [double, Length in metres.]
  name: [varchar, The name of the street; null if unknown.]
  travel_time_s: [double, Travel time in seconds from the street file; null if unknown.]
  geometry: [blob, 'The shape from `from_node` to `to_node`, as a WKB line in longitude and latitude; straight if the street file has none.']
  road_class: [varchar, 'The class of the street, such as `primary`; null if unknown.']
  source_id: [varchar, 'The id in the street file, such as that of an OpenStreetMap way, or several with `;` between them; null if unknown.']
