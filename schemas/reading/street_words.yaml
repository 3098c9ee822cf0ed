# What the tables and tags of street networks are called. Case, spaces and punctuation do not
# count in the names of columns. Where a table has several, the earlier name is taken.

files:
  nodes: [nodes, node, points, vertices, vertex, intersections, junctions]
  edges: [edges, edge, edgelist, links, link, arcs, segments, streets, roads]

nodes:
  id: [node_id, id, node, idx, osmid, osm_idx, vertex_id, vertex, nid, index, name]
  lat: [lat, latitude, lat_deg, node_lat, y, y_coord]
  lon: [lon, lng, long, longitude, lon_deg, node_lon, x, x_coord]
  name: [name, node_name, label]
  geometry: [geometry, geom, wkt, the_geom, wkb, wkb_geometry]

# The two ends of an edge, in pairs.
ends:
  - [source, target]
  - [src, dst]
  - [u, v]
  - [from, to]
  - [from_node, to_node]
  - [from_node_id, to_node_id]
  - [from_id, to_id]
  - [node_from, node_to]
  - [start, end]
  - [start_node, end_node]
  - [start_node_id, end_node_id]
  - [start_id, end_id]
  - [source_node, target_node]
  - [source_id, target_id]
  - [source, destination]
  - [source, sink]
  - [src, dest]
  - [src, tgt]
  - [origin, destination]
  - [a_node, b_node]
  - [init_node, term_node]
  - [tail, head]
  - [node1, node2]
  - [osm_src, osm_dst]

# A name maps to the unit that it implies, if any.
edges:
  length: {length_m: m, length_meters: m, length_metres: m, distance_m: m, dist_m: m, len_m: m,
           meters: m, metres: m, length_km: km, distance_km: km, km: km, length_mi: mi,
           length_miles: mi, distance_mi: mi, distance_miles: mi, miles: mi, length_ft: ft,
           length_feet: ft, feet: ft, length: , len: , distance: , dist: , edge_length: ,
           shape_length: , shape_leng: }
  travel_time: {travel_time_s: s, travel_time_sec: s, travel_time_seconds: s, free_flow_time_s: s,
                time_s: s, duration_s: s, seconds: s, travel_time_min: min,
                travel_time_minutes: min, time_min: min, minutes: min, travel_time: ,
                free_flow_time: , duration: , time: }
  speed: {speed_kph: kph, speed_kmh: kph, kph: kph, kmh: kph, speed_mph: mph, maxspeed_mph: mph,
          mph: mph, speed_mps: mps, speed: , free_speed: , maxspeed: , speed_limit: }
  name: {name: , street_name: , street: , road_name: , st_name: }
  oneway: {oneway: , is_oneway: , directed: , trafdir: }
  highway: {highway: , fclass: , road_type: , road_class: , facility_type: }
  bridge: {bridge: , is_bridge: }
  tunnel: {tunnel: , is_tunnel: }
  junction: {junction: }
  geometry: {geometry: , geom: , wkt: , the_geom: , wkb: , wkb_geometry: , geometry_wkt: ,
             geom_wkt: , shape: }
  source_id: {source_id: , osmid: , osmids: , osm_way_id: , way_id: , link_id: , segment_id: ,
              physical_id: , edge_id: , id: , objectid: , fid: }

oneway:
  forward: ["yes", "true", "1", "1.0", y, t, f, ft]
  backward: ["-1", "-1.0", reverse, tf]
  both: ["no", "false", "0", "0.0", n, b, tw, both, reversible, alternating]

# Values of `bridge` and `tunnel` that leave a street at street level.
level: ["no", "false", "0", "0.0", n, f, building_passage]
# Values of `highway` on which no trip begins or ends.
motorways: [motorway, motorway_link, freeway]
# The same by name, for a file that has names and no tags.
motorway_names: '(?i)\b(bridge|tunnel|expressway|freeway|motorway)\W*((upper|lower).*|ramp)?$'

# Of raw OpenStreetMap data, the ways that a taxi may use.
drivable:
  # The most important class comes first.
  highway: [motorway, motorway_link, trunk, trunk_link, primary, primary_link, secondary,
            secondary_link, tertiary, tertiary_link, unclassified, residential, living_street, road]
  # The first of these tags that a way has decides.
  access_tags: [taxi, motorcar, motor_vehicle, vehicle, access]
  closed: ["no", private, agricultural, forestry, emergency, military]

# Of turn restrictions, the ones that bind a taxi.
restrictions:
  # What a taxi is, in `restriction:VEHICLE` and in `except`. The narrowest comes first, and decides.
  vehicles: [taxi, psv, motorcar, motor_vehicle, vehicle]
  # Older tags that limit a restriction to some times.
  times: [day_on, day_off, hour_on, hour_off, date_on, date_off, time]

# The attributes of zones.
zones:
  id: [location_id, zone_id, taxi_zone_id, area_number, area_numbe, zone_number, taz, id, zone,
       objectid]
  name: [zone, zone_name, name, community, neighborhood, neighbourhood, ntaname]
  borough: [borough, boro_name, boro, district]
  geometry: [the_geom, geometry, geom, wkt]
