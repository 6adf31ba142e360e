"""The rules that turn any format's readings into a record."""
