-- A time from a number, whose size tells what it counts.
create or replace temp macro time_from_number(n) as (
    case
        -- days of a spreadsheet
        when n between 2e4 and 8e4
            then make_timestamp(cast(round((n - 25569) * 86400) as bigint) * 1000000)
        -- seconds, then milli-, micro- and nanoseconds since 1970
        when n between 1e8 and 5e9 then make_timestamp(cast(n * 1e6 as bigint))
        when n between 3e11 and 5e12 then make_timestamp(cast(n * 1e3 as bigint))
        when n between 3e14 and 5e15 then make_timestamp(cast(n as bigint))
        when n between 3e17 and 5e18 then make_timestamp(cast(n / 1e3 as bigint))
        -- the digits of a date and a time
        when n between 19e10 and 22e10
            then try_strptime(cast(cast(n as bigint) as varchar), '%Y%m%d%H%M')
        when n between 19e12 and 22e12
            then try_strptime(cast(cast(n as bigint) as varchar), '%Y%m%d%H%M%S')
    end
)
