"""One package per paper: its design, generator and loader."""
