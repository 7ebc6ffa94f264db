"""What the node-link layouts share: graph distances, forces, and the placing of components.

A drawing is an array of shape (nodes, 2).
"""
