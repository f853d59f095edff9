"""Changes of datum: which operation is used at a site, and how good it is."""
