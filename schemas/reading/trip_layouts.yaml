# The public forms of trip records. Columns are recognised by the words in trip_words.yaml; a
# layout adds what names cannot say:
#   columns      the leading columns in order, which also identify a copy without a header
#   month_first  a pattern of the dates that the publisher writes with the month first
#   bounds       west, south, east, north of its coordinates, to check a copy without a header
#   publisher    whom the report credits, if the streets lie in its `city`: others borrow layouts
#   point_interval_s  the seconds between the points of a polyline, which give its duration

- name: TLC yellow 2009
  columns: [vendor_name, Trip_Pickup_DateTime, Trip_Dropoff_DateTime, Passenger_Count,
            Trip_Distance, Start_Lon, Start_Lat, Rate_Code, store_and_forward, End_Lon, End_Lat]
  bounds: &new_york [-75, 40, -73, 42]
  publisher: &tlc
    name: NYC Taxi and Limousine Commission (TLC)
    city: &nyc [-74.27, 40.47, -73.68, 40.93]

- name: TLC yellow 2010-2014
  columns: [vendor_id, pickup_datetime, dropoff_datetime, passenger_count, trip_distance,
            pickup_longitude, pickup_latitude, rate_code, store_and_fwd_flag, dropoff_longitude,
            dropoff_latitude]
  month_first: &open_data '\d\d/\d\d/\d{4} \d\d:\d\d:\d\d [AP]M'
  bounds: *new_york
  publisher: *tlc

- name: TLC yellow 2015-2016
  columns: [VendorID, tpep_pickup_datetime, tpep_dropoff_datetime, passenger_count, trip_distance,
            pickup_longitude, pickup_latitude, RatecodeID, store_and_fwd_flag, dropoff_longitude,
            dropoff_latitude]
  month_first: *open_data
  bounds: *new_york
  publisher: *tlc

- name: TLC yellow with zones
  columns: [VendorID, tpep_pickup_datetime, tpep_dropoff_datetime, passenger_count, trip_distance,
            RatecodeID, store_and_fwd_flag, PULocationID, DOLocationID]
  month_first: *open_data
  bounds: *new_york
  publisher: *tlc

- name: TLC green 2013-2016
  columns: [VendorID, lpep_pickup_datetime, Lpep_dropoff_datetime, Store_and_fwd_flag, RateCodeID,
            Pickup_longitude, Pickup_latitude, Dropoff_longitude, Dropoff_latitude,
            Passenger_count, Trip_distance]
  month_first: *open_data
  bounds: *new_york
  publisher: *tlc

- name: TLC green with zones
  columns: [VendorID, lpep_pickup_datetime, lpep_dropoff_datetime, store_and_fwd_flag, RatecodeID,
            PULocationID, DOLocationID, passenger_count, trip_distance]
  month_first: *open_data
  bounds: *new_york
  publisher: *tlc

- name: TLC high-volume for-hire
  columns: [hvfhs_license_num, dispatching_base_num, pickup_datetime, dropoff_datetime,
            PULocationID, DOLocationID]
  month_first: *open_data
  publisher: *tlc

- name: TLC for-hire
  columns: [dispatching_base_num, pickup_datetime, dropOff_datetime, PUlocationID, DOlocationID]
  month_first: *open_data
  publisher: *tlc

- name: NYC Open Data green
  columns: [vendorid, pickup_datetime, dropoff_datetime, Store_and_fwd_flag, rate_code,
            Pickup_longitude, Pickup_latitude, Dropoff_longitude, Dropoff_latitude,
            Passenger_count, Trip_distance]
  month_first: *open_data
  publisher: *tlc

- name: FOIL trip_data
  columns: [medallion, hack_license, vendor_id, rate_code, store_and_fwd_flag, pickup_datetime,
            dropoff_datetime, passenger_count, trip_time_in_secs, trip_distance, pickup_longitude,
            pickup_latitude, dropoff_longitude, dropoff_latitude]
  bounds: *new_york
  publisher: *tlc

- name: FOIL extract from a spreadsheet
  columns: [medallion, pickuptime, dropofftime, passengers, pickupx, pickupy, dropoffx, dropoffy]
  month_first: '[1-9]\d?/[1-9]\d?/\d\d \d\d?:\d\d'
  publisher: *tlc

- name: DEBS 2015 challenge
  columns: [medallion, hack_license, pickup_datetime, dropoff_datetime, trip_time_in_secs,
            trip_distance, pickup_longitude, pickup_latitude, dropoff_longitude, dropoff_latitude]
  bounds: *new_york
  publisher: *tlc

- name: Google ML course
  columns: [fare_amount, pickup_datetime, pickup_longitude, pickup_latitude, dropoff_longitude,
            dropoff_latitude, passenger_count, key]
  bounds: *new_york
  publisher: *tlc

- name: Kaggle trip duration
  columns: [id, vendor_id, pickup_datetime, dropoff_datetime, passenger_count, pickup_longitude,
            pickup_latitude, dropoff_longitude, dropoff_latitude, store_and_fwd_flag, trip_duration]
  bounds: *new_york
  publisher: *tlc

- name: Arrow nyc-taxi
  columns: [vendor_name, pickup_datetime, dropoff_datetime, passenger_count, trip_distance,
            pickup_longitude, pickup_latitude, rate_code, store_and_fwd, dropoff_longitude,
            dropoff_latitude]
  publisher: *tlc

- name: Azure Open Datasets
  columns: [vendorID, tpepPickupDateTime, tpepDropoffDateTime, passengerCount, tripDistance,
            puLocationId, doLocationId, startLon, startLat, endLon, endLat]
  publisher: *tlc

- name: BigQuery with zones
  columns: [vendor_id, pickup_datetime, dropoff_datetime, passenger_count, trip_distance,
            pickup_location_id, dropoff_location_id]
  publisher: *tlc

- name: Chicago taxi trips
  columns: [trip_start_timestamp, trip_seconds, trip_miles, pickup_community_area]
  month_first: *open_data
  publisher: {name: City of Chicago, city: [-88.0, 41.6, -87.5, 42.1]}

- name: Citi Bike until 2020
  columns: [tripduration, starttime, stoptime, start station id, start station name,
            start station latitude, start station longitude]
  month_first: '[1-9]\d?/[1-9]\d?/\d{4} \d\d?:\d\d(:\d\d)?'
  publisher: &citi_bike {name: Citi Bike, city: *nyc}

- name: Citi Bike since 2021
  columns: [ride_id, rideable_type, started_at, ended_at, start_lat, start_lng, end_lat, end_lng]
  publisher: *citi_bike

- name: Porto taxi trajectories
  columns: [TRIP_ID, CALL_TYPE, ORIGIN_CALL, ORIGIN_STAND, TAXI_ID, TIMESTAMP, DAY_TYPE,
            MISSING_DATA, POLYLINE]
  point_interval_s: 15
