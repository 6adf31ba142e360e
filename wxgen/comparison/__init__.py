"""An ensemble against a record: the statistics of each, and their sampling ranges."""
