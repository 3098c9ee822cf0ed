"""Ways out of the warehouse: queries, rows as text, and layers for GIS. Imports nothing heavy."""
