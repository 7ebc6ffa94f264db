"""The building blocks of the node-link layouts: forces, starting positions, overlap removal and component packing.

A drawing is an array of shape (nodes, 2).
"""
