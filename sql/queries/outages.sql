-- Outages: stretches of days that are left out, and of usable hours without any traffic.
-- param min_hours as count = 6: The shortest stretch to list.
with lost as (
    select
        days.day + to_hours(clock.range) as hour_start,
        if(days.usable, 'no traffic on a usable day', days.reason) as reason
    from coverage_days as days
    cross join range(24) as clock
    where
        not days.usable
        or days.day + to_hours(clock.range) not in (select h.hour_start from internal.hours as h)
),

stretches as (
    select
        *,
        hour_start - to_hours(row_number() over (partition by reason order by hour_start)) as run
    from lost
)

select
    min(hour_start) as starts_at,
    max(hour_start) + to_hours(1) as ends_at,
    count(*) as hours,
    reason
from stretches
group by reason, run
having count(*) >= $min_hours::integer
order by starts_at
