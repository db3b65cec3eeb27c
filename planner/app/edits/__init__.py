"""The changes that the page can make to a yard. The yard itself checks what comes of each."""
