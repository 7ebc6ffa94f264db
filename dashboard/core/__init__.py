"""What every part of the page is built on: the state, the session, components, forms and templates."""
