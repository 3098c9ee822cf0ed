-- The code of a zone's id, as `taxi_aim.formats.zone_ids.zone_code` gives it; null if it is
-- missing. `number` is the id as a double, which is exact up to 15 digits.
create or replace temp macro zone_code(number, written) as (
    case
        when abs(number) < 9007199254740992 and number = floor(number)
            then try_cast(number as bigint)
        when written != '' then list_transform(
            [lower(trim(written, ${blank}))],
            lambda id: case
                when list_contains([${missing}], id) then null
                when regexp_full_match(id, '[0-9]{1,19}') and try_cast(id as bigint) is not null
                    then try_cast(id as bigint)
                else -4611686018427387904 - cast('0x' || left(md5(id), 15) as bigint)
            end
        )[1]
    end
)
