"""The HTTP routes that the browser's scripts call: views, jobs, searches and downloads."""
