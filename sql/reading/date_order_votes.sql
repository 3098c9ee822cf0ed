-- One row: how many trips make sense with the month first only, how many with the day first only,
-- and how many make sense both ways but differ. A trip makes sense if it ends near its start.
with readings as (
    select
        ${month_pickup} as by_month,
        ${day_pickup} as by_day,
        ${month_dropoff} as end_by_month,
        ${day_dropoff} as end_by_day
    from (${fields})
),

judged as (
    select
        by_month != by_day as differs,
        by_month is not null
        and coalesce(abs(epoch(end_by_month - by_month)) < 864000, true) as month_fits,
        by_day is not null
        and coalesce(abs(epoch(end_by_day - by_day)) < 864000, true) as day_fits
    from readings
)

select
    count(*) filter (month_fits and not day_fits) as month_only,
    count(*) filter (day_fits and not month_fits) as day_only,
    count(*) filter (differs) as ambiguous
from judged
