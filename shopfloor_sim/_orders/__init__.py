"""Order lists: from CSV files, workbooks and benchmark instances."""

from shopfloor_sim._orders.model import Orders
from shopfloor_sim._orders.read import read_orders

__all__ = ["Orders", "read_orders"]
