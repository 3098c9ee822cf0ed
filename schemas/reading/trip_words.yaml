# The words of which the names of trip columns are made. Case, spaces and punctuation do not
# count, so `tpepPickupDateTime` is tpep + pickup + datetime.

sides:
  pickup: [pickup, pickedup, pick, pu, start, started, starting, begin, origin, orig, from,
           source, src, departure, depart, board, boarding, "on", o, p, "1"]
  dropoff: [dropoff, droppedoff, drop, do, end, ended, ending, stop, finish, finished,
            destination, dest, dst, to, target, arrival, arrive, alight, "off", d, "2"]

# Where several columns mean the same, the one with the earlier word is taken.
meanings:
  time: [datetime, timestamp, dttm, dt, ts, time, at, date, epoch]
  lat: [latitude, lat, y]
  lon: [longitude, lon, lng, long, x]
  zone: [locationid, zoneid, locid, zone, location, loc]
  # Read only in a file that has neither coordinates nor any of the above.
  area: [communityarea, area, censustract, tract, taz, geoid, h3, geohash, cell, zipcode, zip,
         postcode, district, neighborhood, neighbourhood]
  line: [polyline, trajectory, linestring, route, path, track, trace]
  point: [point, geometry, geom, wkt, coordinates, coords]
  duration: [duration, triptime, traveltime, ridetime, ridelength, elapsedtime, elapsed]
  distance: [distance, dist, triplength]
  vendor: [vendor, provider]

# Of two columns of times, the local one is taken.
clocks:
  local: [local]
  utc: [utc, gmt]

# A unit alone also names a column, as in `trip_miles`.
units:
  duration:
    ms: [milliseconds, millis, ms]
    s: [seconds, secs, sec, s]
    min: [minutes, mins, min]
    h: [hours, hrs]
  distance:
    mi: [miles, mile, mi]
    km: [kilometers, kilometres, km]
    m: [meters, metres, m]
    ft: [feet, ft]

fillers: [trip, ride, journey, rental, taxi, cab, tpep, lpep, station, centroid, unix,
          in, of, the, id, name, code, deg, degrees, gps, wgs84, coord, total, actual, hms, hhmmss]
