"""Integrals in log space, and whether they diverge. Nothing here knows of text or of sampling."""
