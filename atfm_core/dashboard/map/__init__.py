"""The map: a canvas in the browser, the data that it is sent, and the panel that a click on it opens."""
