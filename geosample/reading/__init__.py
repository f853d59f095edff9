"""From files to layers and tables. Knows no site."""
