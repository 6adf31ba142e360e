"""An ensemble against the exact laws of its model, and against its seed."""
