"""The Results tab: the hits of an experiment, and the modules and terms that it moves."""
