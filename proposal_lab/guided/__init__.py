"""The guided view: the parts that a step shows, and the markup of its text."""
