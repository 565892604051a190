"""What an owner can do and see, written once for the buttons and the console."""
