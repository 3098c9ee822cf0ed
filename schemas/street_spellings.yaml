# How people shorten the words in the names of streets. Both a street's name and what a user typed
# are rewritten with `words` before they are compared. A word that becomes '' is left out.
words:
  the: ''
  north: 'n'
  south: s
  east: e
  west: w
  northeast: ne
  northwest: nw
  southeast: se
  southwest: sw
  street: st
  str: st
  saint: st
  avenue: ave
  av: ave
  boulevard: blvd
  road: rd
  drive: dr
  doctor: dr
  place: pl
  plaza: plz
  square: sq
  lane: ln
  court: ct
  circle: cir
  crescent: cres
  terrace: ter
  alley: aly
  highway: hwy
  parkway: pkwy
  expressway: expy
  freeway: fwy
  turnpike: tpke
  bridge: brg
  tunnel: tunl
  fort: ft
  mount: mt
  junior: jr
  first: '1'
  second: '2'
  third: '3'
  fourth: '4'
  fifth: '5'
  sixth: '6'
  seventh: '7'
  eighth: '8'
  ninth: '9'
  tenth: '10'
  eleventh: '11'
  twelfth: '12'
  thirteenth: '13'
  fourteenth: '14'
  fifteenth: '15'
  sixteenth: '16'
  seventeenth: '17'
  eighteenth: '18'
  nineteenth: '19'
  twentieth: '20'
  thirtieth: '30'
  fortieth: '40'
  fiftieth: '50'
  sixtieth: '60'
  seventieth: '70'
  eightieth: '80'
  ninetieth: '90'
  # These are added to the word that follows, as in "Forty-Second".
  twenty: '2'
  thirty: '3'
  forty: '4'
  fifty: '5'
  sixty: '6'
  seventy: '7'
  eighty: '8'
  ninety: '9'

# What people leave out: "42nd St" for East 42nd Street, and "Lexington" for Lexington Avenue.
sides: ['n', s, e, w, ne, nw, se, sw]
kinds: [st, ave, blvd, rd, dr, pl, plz, sq, ln, ct, cir, cres, ter, aly, hwy, pkwy, expy, fwy, way]
