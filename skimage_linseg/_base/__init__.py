"""What the products share: input, colour, compiled code, weights and threads."""
