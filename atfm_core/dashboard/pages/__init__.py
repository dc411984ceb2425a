"""One script for each page. A script only lays out what `views` and `charts` make."""
