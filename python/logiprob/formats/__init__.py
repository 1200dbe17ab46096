"""A reader, and perhaps a writer, for each format. Each yields a model and nothing else."""
