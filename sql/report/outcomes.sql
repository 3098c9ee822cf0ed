-- One row for each thing that became of rows of the trip files.
select
    outcome,
    sum(trips)::bigint as trips
from trip_accounting
group by outcome
order by outcome != 'routed', sum(trips) desc, outcome asc
