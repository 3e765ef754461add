"""The greedy engine on regions. Its cost comes in as an argument."""
