from .holoviews_map.plot import MapPlot as MapPlot
from .holoviews_map.plot import plot as plot
from .notebook import Map as Map
from .notebook import show as show
from .static_site.publish import publish as publish
