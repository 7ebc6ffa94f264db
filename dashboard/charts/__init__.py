"""Charts that are linked to the map, and the drawer that holds the volcano plot, the histogram and the scatter plot."""
