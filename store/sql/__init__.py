"""Running a user's SQL in a sandbox: a separate process that can read the store and nothing else."""
