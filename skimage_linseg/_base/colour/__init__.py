"""From stored values to working colours: curves, profiles, filters, homography."""
