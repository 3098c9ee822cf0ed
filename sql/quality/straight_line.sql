-- The distance in metres between two points of one city.
create or replace temporary macro straight_line_m(lat_a, lon_a, lat_b, lon_b) as
111195 * sqrt(pow(lat_a - lat_b, 2) + pow((lon_a - lon_b) * cos(radians(lat_a)), 2))
