"""The region graph, and the passes that any method may use."""
