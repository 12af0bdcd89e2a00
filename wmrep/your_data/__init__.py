"""What the notebooks for users' own data share: files, examples, fits and methods text."""
