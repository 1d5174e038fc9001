"""Users' tables: `reading` serves every table, and `series` and `tows` build on it."""
