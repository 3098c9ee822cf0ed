-- One row for each node: where the lists of sums have it. Those in the region come first.
insert into internal.node_positions
select
    node_id,
    row_number() over (order by not in_region, node_index) as list_position
from nodes
order by node_index
