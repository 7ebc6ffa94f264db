"""Readers for files of gene annotations, and for ontologies."""
