"""Services at any scale: their routes by column generation, and their channels by search."""
