"""The questions that a knowledge base answers. Each takes a transaction and returns plain data."""
