"""Drawing BioFabric layouts, in which nodes are rows and links are columns.

Column c and row r each fill the unit cell that starts at that number, and their line runs through its middle.
"""
