-- One row: how the times of a file's trips lie on the clock, and how they fit their durations.
with trips as (
    select
        epoch(${pickup_at}) as pickup_s,
        epoch(${dropoff_at}) as dropoff_s,
        ${seconds} as duration_s,
        abs(dropoff_s - pickup_s - duration_s) as misfit_s
    from (${fields})
),

stepped as (
    select
        *,
        gcd(
            gcd(try_cast(pickup_s as bigint), coalesce(try_cast(dropoff_s as bigint), 0)), 3600
        ) as step_s
    from trips
    where isfinite(pickup_s)
)

select
    count(*) as trips,
    histogram(step_s) as steps,
    count(*) filter (pickup_s = dropoff_s) as instant,
    count(duration_s) as with_duration,
    count(*) filter (duration_s % 300 != 0) as finer,
    count(*) filter (misfit_s > 30) as misfits,
    approx_quantile(misfit_s, 0.8) as usual_misfit_s,
    min(duration_s) < max(duration_s) as durations_vary
from stepped
