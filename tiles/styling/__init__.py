"""How a map looks: its style, and the colours and sizes that stand for data in every kind of view."""
