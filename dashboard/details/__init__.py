"""The side panel's details of the selection or the network, and the tools that act on a selection."""
