"""From dropped files to a map: the dialog, the guesses that a visitor can correct, and the job that reads them."""
