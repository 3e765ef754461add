"""Split a picture into its matte part and its gloss."""
