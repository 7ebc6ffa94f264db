"""Parsing, comparing and writing text as people and spreadsheets do."""
