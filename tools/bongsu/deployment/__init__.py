"""Gets the firmware onto boards: over serial, as a flash image, with mip, or frozen."""
