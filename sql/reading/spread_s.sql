-- The seconds by which a trip began after its rounded time. They are drawn evenly from those that
-- fit its rounded drop-off too: `gap_s` is how much longer than its duration its times make it.
-- The draw depends only on `trip`, a text of the trip's own values.
create or replace temp macro spread_s(trip, gap_s, step_s, earliest_s) as (
    floor(
        earliest_s
        + if(abs(gap_s) < step_s, greatest(gap_s, 0), 0)
        + (step_s - if(abs(gap_s) < step_s, abs(gap_s), 0))
        * cast('0x' || left(md5(trip), 8) as bigint) / 4294967296
    )
)
