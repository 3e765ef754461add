"""From labels to figures: named classes, zones, real units and the table."""
