"""`wmrep replicate`: a paper's pages on the authors' archive, or on a laboratory's own files."""
