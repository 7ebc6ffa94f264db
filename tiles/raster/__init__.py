"""What every picture is made of: a canvas of pixels, plain shapes, placed labels, and PNG files."""
