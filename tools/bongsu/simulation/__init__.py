"""The host's side of the simulated board: drives `simboard`, plays to it and shows it."""
