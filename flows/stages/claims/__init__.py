"""`exposure` and `claims` become experience. Single claims are read only in SQL, and no result but the
review lists them."""
