"""Files of annotations, and ontologies."""
