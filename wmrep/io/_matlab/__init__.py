"""MAT files of any version."""
