from .notebook import Map as Map
from .notebook import show as show
from .static_site.publish import publish as publish
