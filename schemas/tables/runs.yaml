kind: table
row: A flow run that published.
columns:
  run_id: [varchar, The id of the flow run in Prefect.]
  published_at: [timestamp, 'When it published, in UTC.']
  version: [varchar, The release of taxi-aim.]
  settings: [varchar, 'All settings, as JSON.']
  fingerprints: [varchar, 'The fingerprints of streets, zones and each counted trip file, as JSON.']
