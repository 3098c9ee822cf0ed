# The forms of file other than delimited text, so that each is read or refused by its name. The
# first entry that fits is taken. An entry has one of these patterns:
#   magic           for the first bytes
#   root            for the name of the first element of XML
#   json            for something in the beginning of JSON
#   text            for the beginning of other text
# and says what can be done with such a file:
#   way_out         for one that was given as a table; by default "Convert it to CSV"
#   reader          the reader of streets that takes it
#   gis_ending      its ending, if GDAL reads it
#   export_streets  the way out for a street network that is not read

# Archives
- {name: a 7z archive, magic: '7z\xbc\xaf', way_out: Unpack it first, is_archive: true}
- {name: a RAR archive, magic: 'Rar!', way_out: Unpack it first, is_archive: true}
- {name: a tar archive, magic: '(?=[^\0]{0,256}\0).{257}ustar[\0 ]', way_out: Unpack it first, is_archive: true}
- {name: an LZ4 archive, magic: '\x04\x22\x4d\x18', way_out: Unpack it first, is_archive: true}
- {name: a Snappy archive, magic: '\xff\x06\0\0sNaPpY', way_out: Unpack it first, is_archive: true}
- {name: a Unix compress archive, magic: '\x1f\x9d', way_out: Unpack it first, is_archive: true}

# Tables and databases. Unpacking leaves no zip whole but a workbook.
- {name: a spreadsheet, magic: '\xd0\xcf\x11\xe0|PK\x03\x04|PK\x05\x06', way_out: Save it as CSV, export_streets: Save its sheets as nodes.csv and edges.csv}
- {name: a Parquet file, magic: 'PAR1', way_out: Save it as CSV, reader: parquet}
- {name: an Arrow file, magic: 'ARROW1|FEA1|\xff\xff\xff\xff..\0\0[\x10\x14]\0\0\0', way_out: Save it as CSV}
- {name: an ORC file, magic: 'ORC.{0,60}[\0-\x08]'}
- {name: an Avro file, magic: 'Obj\x01'}
- {name: an HDF5 file, magic: '\x89HDF\r\n'}
- {name: a NetCDF file, magic: 'CDF[\x01\x02\x05]'}
- {name: a NumPy array, magic: '\x93NUMPY'}
- {name: a MATLAB file, magic: 'MATLAB \d\.\d MAT-file'}
- name: a Python pickle
  magic: '\x80[\x02-\x05]'
  way_out: Load it in Python and save it as CSV
  export_streets: Load it in Python, and save it as GraphML or a GeoPackage
- {name: a data file of R, magic: 'RD[ABX][23]\n|X\n\0\0\0[\x02\x03]', way_out: Load it in R and save it as CSV}
- {name: a Stata file, magic: '<stata_dta>'}
- {name: an SPSS file, magic: '\$FL[23]@'}
- {name: a SAS file, magic: '\0{12}\xc2\xea\x81\x60'}
- {name: a DuckDB database, magic: '.{8}DUCK[\0-\x7f]\0\0\0', way_out: Copy its table to CSV}
- {name: an Access database, magic: '\0\x01\0\0Standard (Jet|ACE) DB', way_out: Export its table as CSV}
- {name: a PostgreSQL dump, magic: 'PGDMP[\0-\x08]', way_out: Restore it and copy its table to CSV}
- {name: a PDF document, magic: '%PDF-'}
- {name: "a picture, not a text file", magic: '\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*', way_out: Name a file of data}

# The files of a GIS
- {name: a GeoPackage, magic: 'SQLite format 3\0.{52}GP', way_out: Export its table as CSV, gis_ending: .gpkg}
- {name: an SQLite database, magic: 'SQLite format 3\0', way_out: Export its table as CSV, gis_ending: .sqlite}
- {name: a shapefile, magic: '\0\0\x27\x0a', way_out: Export its table as CSV, gis_ending: .shp}
- {name: a FlatGeobuf file, magic: 'fgb\x03fgb', way_out: Export its table as CSV, gis_ending: .fgb}
- name: a dBASE table
  magic: '[\x03\x83\x8b\x30].[\x01-\x0c][\x01-\x1f].{8}\0\0'
  export_streets: Name the shapefile that it belongs to
- {name: an Overpass reply, json: '\A\{[^\[]*"elements"\s*:|"generator"\s*:\s*"Overpass API', reader: overpass}
- {name: TopoJSON, json: '"type"\s*:\s*"Topology"', export_streets: &with_gdal Convert it to a GeoPackage with QGIS or ogr2ogr}
- {name: Esri JSON, json: '"geometryType"\s*:\s*"esri', export_streets: *with_gdal}
- {name: GeoJSON, json: '"type"\s*:\s*"(FeatureCollection|Feature|(Multi)?LineString)"|"features"\s*:\s*\[', gis_ending: .geojson}
- {name: KML, root: kml, export_streets: *with_gdal}
- {name: GPX, root: gpx}
- {name: GML, root: FeatureCollection, export_streets: *with_gdal}
- {name: a MapInfo file, text: '(?i)!table\s|version \d+\s+charset ', export_streets: *with_gdal}
- {name: a DXF drawing, text: '(999\s.*\s+)?0\s+SECTION\s', export_streets: *with_gdal}
- {name: a GDAL virtual layer, root: OGRVRTDataSource, export_streets: *with_gdal}

# Street networks
- {name: OpenStreetMap PBF, magic: '.{0,23}OSMHeader', reader: pbf}
- {name: OpenStreetMap XML, root: osm, reader: osm}
- {name: GraphML, root: graphml, reader: graphml}
- {name: OpenStreetMap's o5m, magic: '\xff\xe0\x04o5[mc]2', export_streets: Convert it to PBF with osmium or osmconvert}
- {name: a file of changes to OpenStreetMap, root: osmChange, export_streets: Name the map that it changes}
- {name: a SUMO network, root: net|edges, export_streets: &from_source 'Name the map that it was made from, or export its links as lines'}
- {name: a MATSim network, root: network, export_streets: *from_source}
- {name: an OpenDRIVE network, root: OpenDRIVE, export_streets: *from_source}
- {name: an OSRM file, magic: 'OSRN|osrm_fingerprint', export_streets: *from_source}
- {name: a Visum network, text: '\$VISION', export_streets: *from_source}
- {name: a TNTP network, text: '<NUMBER OF (ZONES|NODES|LINKS)>', export_streets: &as_tables 'Save its links as edges.csv, and the coordinates of its nodes as nodes.csv'}
- {name: a DIMACS graph, text: '(c\b.*\n)*p (sp|aux) ', export_streets: *as_tables}
- {name: a Pajek graph, text: '(?i)\*(vertices|network) ', export_streets: &as_graphml Load it with NetworkX and save it as GraphML}
- {name: a GML graph, text: '(Creator .*\n)?(Version .*\n)?graph\s*\[', export_streets: *as_graphml}
- {name: a GEXF graph, root: gexf, export_streets: *as_graphml}
- {name: a graph in NetworkX's JSON, json: '"(multigraph|directed)"\s*:\s*(true|false)\s*,\s*"(graph|multigraph)"', export_streets: *as_graphml}

- {name: XML, root: '.*'}
- {name: JSON, json: '.'}
