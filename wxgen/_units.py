"""Units of depth."""

MM_PER_UNIT = {"mm": 1.0, "cm": 10.0, "in": 25.4, "0.1mm": 0.1, "0.01in": 0.254}
