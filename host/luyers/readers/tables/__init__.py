"""Reads the tables that people keep, in CSV and xlsx, whatever their headings and units."""
