"""`wmrep replicate`: from a paper's archive to the book, in steps that survive a failure."""
