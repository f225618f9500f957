"""The processes of a live session, and what starts and watches them."""
