"""A rehearsal of the archive workflow on simulated files: `python -m benchmarks.rehearsal`."""
