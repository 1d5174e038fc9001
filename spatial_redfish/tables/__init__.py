"""Reading users' tables. `reading.read_table` serves every table; `series` builds yearly series on it."""
