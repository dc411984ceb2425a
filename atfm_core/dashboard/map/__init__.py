"""The map: a canvas in the browser, the data that it is sent, and the spot that a click on it chooses."""
