-- One row for each two members of an archive that hold the same trips. `by_chance` is the share of
-- trips that are alike within one member, as happens where times and places are coarse.
with members as (
    select
        member,
        1 - count(*) / sum(trips) as by_chance
    from repeated_rows
    group by member
)

select
    repeated_rows.member,
    repeated_rows.first_member,
    sum(repeated_rows.trips) as trips,
    max(greatest(later.by_chance, earlier.by_chance)) as by_chance
from repeated_rows
inner join members as later on repeated_rows.member = later.member
inner join members as earlier on repeated_rows.first_member = earlier.member
where repeated_rows.member > repeated_rows.first_member
group by repeated_rows.member, repeated_rows.first_member
order by repeated_rows.member, repeated_rows.first_member
