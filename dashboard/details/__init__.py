"""What the side panel says about the selection or the network, and what can be done with a selection."""
