"""Sizes and costs."""
