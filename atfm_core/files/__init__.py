"""Any table or folder, in and out. Nothing here knows what a flight or a sector is."""
