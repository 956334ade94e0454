"""Reads users' files as people save them: scenarios, wagon lists, lines and trials."""
