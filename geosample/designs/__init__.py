"""One public function a tool: each joins a site, a criterion and a search into a plan."""
