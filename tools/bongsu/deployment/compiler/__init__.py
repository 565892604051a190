"""The device's source to bytecode that fits its heap: `shrink`, `link`, then mpy-cross."""
