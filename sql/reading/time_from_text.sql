-- The wall-clock time in a text of any usual form; `date_formats` settle the order of day and
-- month. The list of one element only gives the parts a name, so that they are extracted once.
create or replace temp macro time_from_text(written, date_formats) as (
    list_transform(
        [regexp_extract(upper(written), ${pattern}, ['day', 'hour', 'minute', 'second', 'half'])],
        lambda part: case
            when
                coalesce(try_cast(part['hour'] as integer), 0)
                <= if(part['half'] = '', 24, 12)
                then
                    try_strptime(regexp_replace(part['day'], '[^0-9A-Z]+', '-', 'g'), date_formats)
                    + to_hours(
                        coalesce(try_cast(part['hour'] as integer), 0)
                        % if(part['half'] = '', 25, 12)
                        + if(part['half'] = 'P', 12, 0)
                    )
                    + to_minutes(coalesce(try_cast(part['minute'] as integer), 0))
                    + to_seconds(coalesce(try_cast(replace(part['second'], ',', '.') as double), 0))
        end
    )[1]
)
