"""The data registry, downloads and file readers."""
