# What differs between countries, by their codes in ISO 3166. A city's time zone gives its country.

# Taximeters and road signs are in miles.
miles: [US, GB, PR, GU, VI, AS, MP, IM, JE, GG, LR]

# Traffic keeps to the left, so that a right turn crosses it.
keep_left: [GB, IE, IM, JE, GG, MT, CY,
            JP, IN, PK, BD, LK, NP, BT, MV, TH, MY, SG, ID, BN, TL, HK, MO,
            AU, NZ, PG, FJ, WS, TO, SB, KI, NR, TV, CK,
            ZA, NA, BW, ZW, ZM, MW, MZ, LS, SZ, TZ, KE, UG, MU, SC,
            JM, TT, BB, BS, GY, SR, VI, VG, KY, BM, AG, DM, GD, LC, VC, KN]
