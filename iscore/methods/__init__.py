"""Methods built on importance sampling, one to a file. docs/methods.md shows their use."""
