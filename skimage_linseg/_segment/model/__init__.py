"""Formulas on clusters of colours. They know nothing of images or graphs."""
