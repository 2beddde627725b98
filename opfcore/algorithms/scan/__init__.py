"""A verdict for each of many scenarios: load levels, the rows of a profile, or single outages.

`scenarios` lists them and `rows` solves them in blocks. `alone` solves one scenario by itself.
Scenarios that differ only in their loads share work, in `load_series` and `series_bounds`.
"""
