-- Whether an hour belongs to a signal. Each part is a list, or null for all; Monday is 1.
create or replace macro matches_signal(hour_start, years, months, weekdays, hours) as
(years is null or list_contains(years::integer[], year(hour_start)))
and (months is null or list_contains(months::integer[], month(hour_start)))
and (weekdays is null or list_contains(weekdays::integer[], isodow(hour_start)))
and (hours is null or list_contains(hours::integer[], hour(hour_start)))
