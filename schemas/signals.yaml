# The built-in signals, written as a user would write them under [signals] in taxi-aim.toml.
all: {}
summer_friday_21h: {months: 6-8, weekdays: fri, hours: 21}
weekday_08h: {weekdays: mon-fri, hours: 8}
weekend_night: {weekdays: sat-sun, hours: 0-3}
