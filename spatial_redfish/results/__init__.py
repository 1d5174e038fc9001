"""A stored run or study: opening it, viewing it, its metrics, its export and its verdict."""
