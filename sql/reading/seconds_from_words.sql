-- The seconds in a duration such as `1h 5m 30s`, `5 min. 2 sec.` or `PT5M30S`; null for other text.
create or replace temp macro seconds_from_words(written) as (
    list_transform(
        [regexp_extract(lower(replace(written, ',', '.')), ${pattern}, ['d', 'h', 'm', 's'])],
        lambda part: case
            when concat(part['d'], part['h'], part['m'], part['s']) != ''
                then
                    86400 * coalesce(try_cast(part['d'] as double), 0)
                    + 3600 * coalesce(try_cast(part['h'] as double), 0)
                    + 60 * coalesce(try_cast(part['m'] as double), 0)
                    + coalesce(try_cast(part['s'] as double), 0)
        end
    )[1]
)
