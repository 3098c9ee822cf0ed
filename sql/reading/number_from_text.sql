-- The number in a text of any usual form, as `taxi_aim.formats.numbers.parse_number` reads it.
-- The list of one element only gives the bare text a name, so that it is made once.
create or replace temp macro number_from_text(written, thousands) as (
    list_transform(
        [regexp_replace(translate(written, ${odd}, ${plain}), ${decorated}, '\1\2')],
        lambda bare: try_cast(
            case
                when regexp_full_match(bare, ${doubtful}) and bare[-4] != thousands
                    then replace(bare, ',', '.')
                when regexp_full_match(bare, ${before_point})
                    then translate(bare, ', ''', '')
                when regexp_full_match(bare, ${before_comma})
                    then translate(bare, ',. ''', '.')
                else replace(bare, ',', '.')
            end as double
        )
    )[1]
)
