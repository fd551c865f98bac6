"""The field renderer: what a real camera would see at sea."""
