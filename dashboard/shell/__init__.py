"""The frame of the page: its header, tabs, search box, help, bookmarks and list of jobs."""
