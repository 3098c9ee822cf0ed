-- The rows of a table, from a frame in memory.
insert into ${target} by name
select * from new_rows -- noqa: AM04
