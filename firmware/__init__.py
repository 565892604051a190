"""The alert radio: sources, policy, outputs, menus and storage."""
