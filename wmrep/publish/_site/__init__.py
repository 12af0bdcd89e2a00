"""Making the site from executed notebooks and the ledger."""
