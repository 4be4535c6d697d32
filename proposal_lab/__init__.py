"""What the pages of Proposal Lab share: lessons, figures, text, the live plot and the launcher."""
