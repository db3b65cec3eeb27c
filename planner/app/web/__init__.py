"""HTTP: who may come in, the routes, and the server."""
