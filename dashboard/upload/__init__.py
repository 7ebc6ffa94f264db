"""Importing uploaded files: the "Add data" dialog, the options that correct a guess, and the job that reads them."""
