"""Step 2: the role of each table, and the links between tables. Linked tables are joined."""
