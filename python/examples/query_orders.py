"""Queries the file that `cargo run --example orders -- FILE` wrote. Its argument is that file."""

import sys

import duckdb

import pyschemer

orders = pyschemer.open(sys.argv[1]).to_dataset()
query = """
    SELECT customer, count(*) AS orders, sum(cents) AS cents
    FROM orders
    WHERE payment.tag = 'Card'
    GROUP BY customer
    ORDER BY customer
"""
for row in duckdb.execute(query).fetchall():
    print(*row)
