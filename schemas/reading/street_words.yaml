# What the files, layers and columns of street networks are called. Case, spaces and punctuation do
# not count in the names of columns, and a shapefile may cut them to ten letters. Where a table has
# several, the earlier name is taken. The columns of direction and access are in street_rules.yaml.

files:
  nodes: [nodes, node, points, vertices, vertex, intersections, junctions]
  edges: [edges, edge, edgelist, links, link, arcs, segments, streets, roads, ways, street, road,
          centerline, centerlines, centreline, centrelines, lion, lines]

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
  - [node_id_from, node_id_to]
  - [fnode, tnode]
  - [a, b]

# The coordinates of an edge's ends, in a table that has neither nodes nor shapes.
corners:
  - [x1, y1, x2, y2]
  - [lon1, lat1, lon2, lat2]
  - [from_x, from_y, to_x, to_y]
  - [from_lon, from_lat, to_lon, to_lat]
  - [start_lon, start_lat, end_lon, end_lat]
  - [x_from, y_from, x_to, y_to]

# The heights of an edge's ends. Streets that meet at different levels are not joined.
levels:
  - [node_level_f, node_level_t]
  - [frm_lvl_co, to_lvl_co]
  - [from_level_code, to_level_code]
  - [from_level, to_level]
  - [f_zlev, t_zlev]
  - [f_elev, t_elev]

# A name maps to the unit that it implies, if any.
edges:
  length: {length_m: m, length_meters: m, length_metres: m, distance_m: m, dist_m: m, len_m: m,
           meters: m, metres: m, length_km: km, distance_km: km, km: km, length_mi: mi,
           length_miles: mi, distance_mi: mi, distance_miles: mi, miles: mi, length_ft: ft,
           length_feet: ft, feet: ft, length: , len: , distance: , dist: , edge_length: ,
           shape_length: , shape_len: }
  travel_time: {travel_time_s: s, travel_time_sec: s, travel_time_seconds: s, free_flow_time_s: s,
                time_s: s, duration_s: s, seconds: s, travel_time_min: min,
                travel_time_minutes: min, time_min: min, minutes: min, travel_time: ,
                free_flow_time: , duration: , time: , cost_s: s, travel_time_ab: }
  speed: {speed_kph: kph, speed_kmh: kph, kph: kph, kmh: kph, speed_mph: mph, maxspeed_mph: mph,
          mph: mph, speed_mps: mps, speed: , free_speed: , maxspeed: kph, speed_limit: ,
          posted_speed: , speed_ab: , maxspeed_forward: kph}
  name: {name: , street_name: , street: , road_name: , st_name: , full_street_name: ,
         fullname: , osm_name: }
  highway: {highway: , fclass: , road_type: , road_class: , facility_type: ,
            link_type_name: , link_type: }
  bridge: {bridge: , is_bridge: }
  tunnel: {tunnel: , is_tunnel: }
  junction: {junction: }
  geometry: {geometry: , geom: , wkt: , the_geom: , wkb: , wkb_geometry: , geometry_wkt: ,
             geom_wkt: , shape: , geom_way: }
  source_id: {source_id: , osmid: , osmids: , osm_way_id: , way_id: , link_id: , segment_id: ,
              physical_id: , edge_id: , id: , osm_id: , objectid: , fid: }

# These hold the class of a street only if most of their values are OpenStreetMap's.
maybe_highway: [class, type, kind, category, subtype]

# The column that holds the same measure against the direction of the row.
against:
  cost_s: reverse_cost_s
  travel_time_ab: travel_time_ba
  speed_ab: speed_ba
  maxspeed_forward: maxspeed_backward

# The units in the file `config.csv` of GMNS.
units:
  length: {m: [m, meter, meters, metre, metres], km: [km, kilometer, kilometers, kilometre],
           mi: [mi, mile, miles], ft: [ft, foot, feet]}
  speed: {kph: [kph, kmh, kmph], mph: [mph], mps: [mps, ms]}

# Values of `bridge` and `tunnel` that leave a street at street level.
level: ["no", "false", "0", "0.0", n, f, building_passage]
# Values of `highway` on which no trip begins or ends.
motorways: [motorway, motorway_link, freeway]
# The same by name, for a file that has names and no tags.
motorway_names: '(?i)\b(bridge|tunnel|expressway|freeway|motorway)\W*((upper|lower).*|ramp)?$'

# Older tags that limit a turn restriction to some times.
restriction_times: [day_on, day_off, hour_on, hour_off, date_on, date_off, time]

# The attributes of zones.
zones:
  id: [location_id, zone_id, taxi_zone_id, area_number, area_numbe, zone_number, taz, id, zone,
       geoid, geoid10, geoid20, census_tract, tract, taz_id, zone_code, area_id, nta_code, nta2020,
       h3, h3_index, hex_id, cell_id, geohash, zipcode, zip, postcode, code, objectid]
  name: [zone, zone_name, name, community, neighborhood, neighbourhood, ntaname]
  borough: [borough, boro_name, boro, district]
  geometry: [the_geom, geometry, geom, wkt]
