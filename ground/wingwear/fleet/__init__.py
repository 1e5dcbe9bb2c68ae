"""Keeps flights: the store, downloads into it, and the rule that no flight counts twice."""
