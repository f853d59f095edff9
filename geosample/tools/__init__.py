"""A folder for each family of tools, which join a site, a criterion and a search."""
