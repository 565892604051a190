"""What to do about an alert: place, rules, policy and memory. No pins, files or tasks."""
