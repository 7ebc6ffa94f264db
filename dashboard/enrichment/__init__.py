"""The enrichment panel: a table and a chart of the selection's enriched terms, and picking terms as classes."""
