-- One row for each table of the warehouse, named as in schemas/tables.
select if(schema_name = 'main', '', schema_name || '.') || table_name as name
from duckdb_tables()
where database_name = 'warehouse'
