"""Enrichment analysis: which terms a set of nodes has more often than chance would give."""
