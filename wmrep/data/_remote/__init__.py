"""Talking to OSF, Dataverse and mirrors."""
