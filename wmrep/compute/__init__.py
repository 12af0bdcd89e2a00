"""Per-subject work: caching, parallel runs and progress."""
