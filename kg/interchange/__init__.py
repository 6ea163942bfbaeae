"""Exports of the graph, and loading them back."""
