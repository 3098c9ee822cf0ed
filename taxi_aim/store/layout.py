"""The names that a workspace's format fixes. Every command imports this, so it stays light."""

# Raise it together with a new step in `taxi_aim.store.migrations`.
FORMAT = 2
# Raise it when the warehouse gains a table or a column. An earlier one then gets them, empty.
TABLES_REVISION = 3
FORMAT_FILE = "format.json"
STATE_FILE = "state.json"
STORE_FOLDER = "taxi-aim-store"
