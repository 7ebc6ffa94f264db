"""Figures: one picture of any scene, as pixels or as vector shapes, with its legend."""
