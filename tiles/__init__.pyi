from .aggregates import aggregate as aggregate
from .figures.figure import render as render
from .seeding.prerender import prerender as prerender
