-- The storage version keeps the file readable by DuckDB 1.x.
attach ${file} as warehouse (storage_version 'v1.2.0') -- noqa: PRS
