"""Parsing any table of text: its dialect, dates, values, flags and layout."""
