"""What `kg export` wrote, as nodes and edges. `kg.interchange` puts them back."""
