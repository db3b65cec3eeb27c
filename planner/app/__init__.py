"""The dispatcher's page: a local web application that holds no rule, and calls the library."""
