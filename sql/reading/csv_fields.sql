-- One row is a line of a text file, all fields as text. A field that the line lacks is null and
-- an empty one is '', which tells a cut line from a whole one.
select *  -- noqa: AM04
from
    read_csv(
        ${path},
        columns = ${columns},
        delim = ${delimiter},
        quote = ${quote_mark},
        escape = ${quote_mark},
        new_line = '\n',  -- so set, it ends a line at CR, LF and any mix of them
        header = false,
        auto_detect = false,
        hive_partitioning = false,
        compression = 'none',
        null_padding = true,
        nullstr = chr(1),
        strict_mode = false
    )
