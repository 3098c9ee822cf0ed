-- One row for each calendar day.
select
    day,
    trips,
    usable,
    reason
from coverage_days
order by day
