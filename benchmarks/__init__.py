"""Speed as ratios to peers, on one core. Run `python -m benchmarks [NAME ...]`."""
