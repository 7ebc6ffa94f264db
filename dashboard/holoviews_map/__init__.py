"""Maps as HoloViews objects, which notebooks show and compose with other plots."""
