"""The stages that make a block of weather from a model and a seed."""
