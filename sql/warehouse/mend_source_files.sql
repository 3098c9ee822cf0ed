-- Before rounded times were recognised, no trip was spread.
update source_files set spread_in_time = 0
where spread_in_time is null
