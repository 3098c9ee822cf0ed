-- One row: the usable hours of a signal, counted since 1970.
select list(epoch_us(hour_start) // 3600000000 order by hour_start) as hour_numbers
from signal_hours(
    years := ${years},
    months := ${months},
    weekdays := ${weekdays},
    hours := ${hours},
    from_day := ${from_day},
    to_day := ${to_day}
)
