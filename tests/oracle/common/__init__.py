"""What both oracles need: decks, GNU as, Hercules and the runner under test."""
