"""Where results go: files, temporary layers, and how they look when they load."""
