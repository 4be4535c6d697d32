"""Answers the browser's requests. docs/architecture.md describes them."""
