"""Agents, and the games that they play with people and with each other."""
