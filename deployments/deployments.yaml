# What `taxi-aim serve` registers. Each deployment also gets the workspace as a parameter.
take-up-new-files:
  flow: flows.pipeline.run_pipeline
  cron: "*/15 * * * *"
  parameters: {wait_for_copies: true}
backfill-months:
  flow: flows.pipeline.backfill_months
compute-signal:
  flow: flows.pipeline.define_signal
learn-routes:
  flow: flows.pipeline.learn_routes
