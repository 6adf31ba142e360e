"""Models for a changed climate."""
