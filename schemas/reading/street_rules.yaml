# Where a taxi may drive, and in which direction. The rule is stated in OpenStreetMap's tags, and
# the columns of other sources are translated into them. docs/streets.md explains it.

classes:
  # The most important comes first.
  drivable: [motorway, motorway_link, trunk, trunk_link, primary, primary_link, secondary,
             secondary_link, tertiary, tertiary_link, unclassified, residential, living_street, road]
  # Open only if one of `taxi_tags` says so.
  for_buses: [busway]
  # In OpenStreetMap's own files every other class is closed too. A table may have classes of its
  # own, such as "arterial", so there only these are.
  closed: [service, track, track_grade1, track_grade2, track_grade3, track_grade4, track_grade5,
           footway, path, steps, pedestrian, cycleway, bridleway, corridor, elevator, escalator,
           platform, via_ferrata, ladder, bus_guideway, bus_stop, raceway, escape, services,
           rest_area, emergency_bay, construction, proposed, planned, abandoned, disused, razed,
           "no", crossing, sidewalk, crosswalk, walkway, footpath, walk, foot, stairs, stairway,
           boardwalk, trail, bikeway, bike, bike_path, cycle_path, shared_use_path, multi_use_path,
           alley, driveway, parking_aisle, rail, railway, railroad, light_rail, tram, subway, ferry,
           aeroway, centroid_connector]

# Columns whose codes say what a line is, with the codes of those that are no public street.
closed_codes:
  featuretyp: ["1", "2", "3", "4", "5", "6", "7", "8", "9", a, f, w]  # New York's LION
  rw_type: ["5", "6", "7", "8", "10", "12", "14"]  # LION, and the city's street centreline
  mtfcc: [s1500, s1710, s1720, s1730, s1740, s1750, s1780, s1820, s1830]  # the US Census

# A line that has one of these tags and no `highway` is something else. GDAL's layer of lines has
# them all.
other_lines: [railway, waterway, aerialway, aeroway, barrier, man_made, natural, power, route,
              boundary, building, other_tags]

access:
  # The first of these tags that a way or node has decides. They also name the modes in
  # `oneway:MODE` and `restriction:MODE`.
  tags: [taxi, psv, motorcar, motor_vehicle, vehicle, access]
  taxi_tags: [taxi, psv]
  open: ["yes", permissive, designated, destination, official, public, psv, taxi, motorcar,
         motor_vehicle, vehicle, hov, discouraged, limited, unknown, "true", t, y, "1"]
  closed: ["no", private, permit, delivery, customers, residents, employees, restricted, bus,
           agricultural, forestry, emergency, military, foot, bicycle, "false", f, n, "0"]
  # Other names of the tag `motorcar` in a table.
  motorcar: [car, cars, auto, allow_car, allow_cars, car_allowed, cars_allowed, car_access,
             auto_access, auto_allowed, drive_access, drivable, driveable, is_drivable, ar_auto]

# Lists of who may use a link: `allowed_uses` of GMNS, and `modes` of AequilibraE or MATSim.
uses:
  columns: [allowed_uses, allowed_use, allowed_modes, modes, allow]
  cars: [all, auto, autos, car, cars, sov, hov, hov2, hov3, taxi, drive, passenger, vehicle,
         motor_vehicle, motorcar]
  others: [walk, foot, ped, pedestrian, bike, bicycle, bus, transit, pt, truck, freight, rail,
           railway, tram, train, subway, ferry, aeroway, parking, emergency]
  # AequilibraE and Emme write a letter for each mode, as in `ctw`.
  car_letter: c

# The barriers that let a car through, unless their access tags close them.
open_barriers: ["no", gate, lift_gate, swing_gate, sliding_gate, bump_gate, toll_booth,
                border_control, checkpoint, cattle_grid, entrance, sally_port, height_restrictor,
                arch, kerb, "false", "0"]

# The ways in which a column gives a direction. Of a table's columns the one that is named first
# here decides. It is read by the first convention that has its name and all its values, and
# that leaves more rows two-way than closed if another convention fits too.
#   name      what a note calls the convention; the usual ones need no note
#   needs     values of which the column must have one
#   spelled   the exact name that the column must have
#   beside    columns of which the table must have one
#   blank     what an empty cell means, if not "as for a street without the tag"
directions:
  # An unknown value in one of these columns stops the run. In any other it gives a warning.
  binding: [oneway, is_oneway, trafdir, directed]
  # A reversible street runs one way for hours at a time, and the tags do not say when.
  openstreetmap: &openstreetmap
    forward: ["yes", "true", "1", y, ft, forward, oneway]
    backward: ["-1", reverse, reversed, tf, backward]
    both: ["no", "false", "0", n, b, tw, both, twoway, alternating, unknown]
    closed: [reversible]
  conventions:
    - name: ArcGIS
      columns: [oneway, is_oneway]
      needs: [ft, tf]
      # Others write N for "not one-way". That is assumed if N is the usual value.
      codes: {forward: [ft], backward: [tf], both: [b, tw], closed: [n]}
    - columns: [oneway, is_oneway]
      codes: *openstreetmap
    - columns: [oneway, is_oneway, directed]
      needs: [t]
      codes: {forward: [t], both: [f]}
    - name: Geofabrik and HERE
      columns: [oneway, is_oneway, dir_travel]
      codes: {forward: [f], backward: [t], both: [b]}
    - name: pgRouting
      columns: [one_way]
      spelled: one_way
      beside: [source]
      codes: {forward: ["1"], backward: ["-1"], both: ["0", "2"], closed: ["3"]}
    - columns: [directed]
      codes: *openstreetmap
    - name: LION
      columns: &lion [trafdir, traffic_direction, traffic_dir]
      codes: {forward: [w], backward: [a], both: [t], closed: [p]}
      blank: closed
    - name: New York's street centreline
      columns: *lion
      codes: {forward: [ft], backward: [tf], both: [tw], closed: [nv]}
    - name: AequilibraE
      columns: [direction, dir, dir_flag]
      codes: {forward: ["1"], backward: ["-1"], both: ["0"]}
    - columns: [direction, dir, trafdir, traffic_direction, traffic_dir, travel_direction,
                flow_direction, oneway_dir]
      codes:
        forward: [forward, ft, ab, oneway, indirection, positive]
        backward: [backward, reverse, tf, ba, inoppositedirection, negative]
        both: [both, b, tw, twoway, bothways, bothdirections, bidirectional]
        closed: [closed, reversible]
    - columns: [two_way, is_two_way, bidirectional, is_bidirectional]
      codes: {forward: ["no", "false", "0", n, f], both: ["yes", "true", "1", y, t]}
  # pgRouting closes a direction by a negative cost, and osm2po by one of a million.
  costs: [[cost, reverse_cost], [cost_s, reverse_cost_s], [cost, rcost]]
  prohibitive_cost: 1000000

# A column whose name matches one of these, in lower case with `_` between its words, is a rule of
# direction or access. If it is not read, a warning names it.
suspect:
  direction: 'one_?way|two_?way|direc(tion|ted)|(^|_)(traf+(ic)?)?dir(_|$)|^flow$|einbahn|richtung|(^|_)sens(o|_|$)|sentido|richt(i)?ng|^(forward|backward|fwd|bwd)$'
  access: 'access($|_)|allow|^modes?$|^tag_id$|^vehicles$|^pedestrian(ised|ized)?$|barrier|permit|restrict|prohib|forbid|closed|private|vehicular|drive?able|car_?free|(ped\w*|bus|bike|foot)_?only'
  # So is a column of any name that has all the values of one of these lists,
  direction_values: [[ft, tf], [b, f, t], [forward, backward], [forward, both], [oneway, twoway]]
  # or any of these.
  access_values: [pedestrian, pedestrians, footway, footpath, sidewalk, cycleway, steps, bollard]
  # Rules for other traffic, parts of addresses, and measures.
  harmless: '^(?!.*only).*(bike|cycle|moped|hgv|truck|(^|_)(foot|bus|walk|ped|horse)($|_)|pedestrian_|parking|(pre|suf|post)(fix)?_?dir|dir_?(pre|suf|post)|height|weight|width|speed|lanes)'
