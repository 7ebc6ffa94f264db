"""The foundation of the page: its state, the session, the base classes of components, forms and templates."""
