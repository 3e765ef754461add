"""Draw glossy and matte things, and fit the network of remove_highlights to them."""
