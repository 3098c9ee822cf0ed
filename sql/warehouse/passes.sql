-- Rows that add up, in each hour, to the trips that pass the nodes with some indices.
-- A trip that passes two nodes of a divided crossing also drives the edge between them.
create or replace macro internal.passes(node_indices) as table
    with place as (
        select node_id from nodes
        where list_contains(node_indices, node_index)
    )

    select
        hour_start,
        trips
    from node_trips_hourly
    where node_id in (select place.node_id from place)
    union all
    select
        hour_start,
        -trips as trips
    from edge_trips_hourly
    where
        len(node_indices) > 1
        and edge_id in (
            select edges.edge_id
            from edges
            inner join place as tail on edges.from_node = tail.node_id
            inner join place as head on edges.to_node = head.node_id
        )
