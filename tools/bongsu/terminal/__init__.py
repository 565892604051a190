"""What the commands share: their common options, and the words that they print."""
