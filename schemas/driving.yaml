# What is assumed of streets and drivers before any trip is seen. docs/routes.md gives the reasons.

# The speed of a class of road. A link, such as motorway_link, has a share of its road's speed.
class_speeds_kmh:
  motorway: 80
  freeway: 80
  trunk: 50
  primary: 40
  secondary: 36
  tertiary: 31
  unclassified: 25
  residential: 24
  living_street: 20
  service: 20
  busway: 20
link_share: 0.6
# An edge starts at the geometric mean of its class's speed and this one.
usual_speed_kmh: 28
# No edge is ever taken to be faster.
top_speed_kmh: 130

# Where traffic keeps left, the times for right and left are exchanged.
turn_s: {straight: 0, right: 8, left: 14, u_turn: 60}
# Following the only road ahead round a bend of up to this angle is no turn.
bend_degrees: 75
# What a trip loses at its two ends.
stops_s: 40

# Drivers go a little slower to save turns and distance. A route's cost is its streets' time, its
# turns' time multiplied by turn_dislike, and this share of its time at the usual speed.
turn_dislike: 1.5
distance_dislike: 0.2
