"""Reading gauge records."""
