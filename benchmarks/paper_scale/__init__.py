"""What each study costs at paper scale: `python -m benchmarks.paper_scale [STUDY | NOTEBOOK]`."""
