"""Solves in a process of their own.

Much of a solve runs in Python. In the server's process it would keep the page waiting.
"""
