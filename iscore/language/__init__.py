"""Text to a function of one variable. Nothing here knows of importance sampling."""
