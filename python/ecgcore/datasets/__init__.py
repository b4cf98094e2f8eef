"""Loaders for public databases."""
