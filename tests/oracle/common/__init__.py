"""What the oracles need: decks, GNU as, Hercules and the runner under test."""
