"""The parts that every picture is made of: a canvas of pixels, vector shapes, placed labels, and PNG files."""
