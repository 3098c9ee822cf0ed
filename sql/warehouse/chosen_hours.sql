-- The usable hours that a ready-made query's parameters choose. `days` holds the first day and the
-- day after the last.
create or replace macro internal.chosen_hours(days, weekdays, hours) as table
    select hour_start
    from signal_hours(null, null, weekdays, hours, (days::date[])[1], (days::date[])[2]);

-- An error if there are none. `which` names the period, where a query has two.
create or replace macro internal.require_hours(days, weekdays, which) as table
    select
        error(
            'No usable hour matches' || which
            || '. The table coverage_days says which days are left out.'
        ) as refusal
    where not exists (select 1 from internal.chosen_hours(days, weekdays, null))
