"""Estimating a model from a record: one module for each part of the model."""
