"""The public functions: each checks its arguments, and runs the pipeline."""
