-- One row for each different trip in each member of an archive, on the days that members share.
create temp table repeated_rows as
with shared_days as (
    select day
    from read_parquet($spool, hive_partitioning = false)
    group by day
    having min(member) < max(member)
),

copies as (
    select
        spool.member,
        spool.hash,
        count(*) as trips
    from read_parquet($spool, hive_partitioning = false) as spool
    semi join shared_days on spool.day = shared_days.day
    group by spool.member, spool.hash
)

select
    *,
    min(member) over (partition by hash) as first_member
from copies
