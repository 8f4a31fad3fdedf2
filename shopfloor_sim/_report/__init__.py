"""The HTML report.

Whatever shows a user's own names is laid out by the browser, which has fonts for every script.
The plots hold only numbers.
"""
